"""Why a fact holds, or why an input is inconsistent.

The main run records nothing. Instead, facts are gathered around the question until the loop itself derives the
answer from them, and are then left out again for as long as it still does.
"""

from graphscale.explain.questions import explain, explain_clash
from graphscale.explain.tree import Explanation

__all__ = ["Explanation", "explain", "explain_clash"]
