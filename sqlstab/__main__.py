from sqlstab.cli.main import main

main()
