from semctx.cli import main

main()
