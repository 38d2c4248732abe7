-- Two loads take turns. Readers are not blocked.
LOCK TABLE :history IN SHARE ROW EXCLUSIVE MODE;
:load;
