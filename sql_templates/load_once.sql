:load;
