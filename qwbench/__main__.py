from qwbench.cli.app import main

main()
