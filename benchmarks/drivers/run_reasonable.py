"""`run_reasonable.py FILE...`: materialise with reasonable."""

import sys

if __name__ == "__main__":
    import reasonable  # type: ignore[import-not-found]

    reasoner = reasonable.PyReasoner()
    for path in sys.argv[1:]:
        reasoner.load_file(path)
    print(len(reasoner.reason()))
