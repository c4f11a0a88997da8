import sys

from tightbound.cli.main import main

sys.exit(main())
