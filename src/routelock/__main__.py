from routelock.cli import main

main()
