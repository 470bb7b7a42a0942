from foliavalidator.cli import main

main()
