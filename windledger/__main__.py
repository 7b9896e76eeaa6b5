from windledger.cli import main

main()
