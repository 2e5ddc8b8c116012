from gearvision.cli.main import main

raise SystemExit(main())
