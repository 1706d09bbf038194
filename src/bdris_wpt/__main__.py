from bdris_wpt.cli.main import main

main()
