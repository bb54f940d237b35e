"""HermiT, Konclude and Pellet on many small ontologies, without starting Java for each."""

import hashlib
import json
import os
import select
import subprocess
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

from . import oracle
from .syntax import CLASSES, INDIVIDUALS, ROLES, names
from .turtle import NAMESPACE

_SECONDS = 8


class Panel:
    def __init__(self, folder):
        loader = SourceFileLoader("oracle_script", str(oracle.SCRIPT))
        loader.exec_module(script := module_from_spec(spec_from_loader(loader.name, loader)))
        self._script, self._folder, self._java = script, folder, None
        self._kept = Path(
            os.environ.get("GRAPHSCALE_ANSWERS") or folder
        )  # a folder that spares later runs the reasoners
        own, pellet = script.classpath()
        self._classpath = os.pathsep.join(map(str, [folder, *own, *pellet]))
        source = Path(__file__).with_name("Panel.java")
        subprocess.run(["javac", "-cp", self._classpath, "-d", folder, source], check=True, capture_output=True)

    def answers(self, axioms):
        """Each reasoner's name and answer, for as long as more are wanted. One that fails or hangs is left out."""
        question = oracle.Question(axioms)
        work = self._kept / hashlib.sha256(question.text.encode()).hexdigest()[:20]
        work.mkdir(parents=True, exist_ok=True)
        for reasoner in ("hermit", "konclude", "pellet"):
            if not (answer := work / reasoner).exists():
                answer.write_text(json.dumps(self._lines(reasoner, axioms, question, work)))
            if (lines := json.loads(answer.read_text())) is not None:
                yield reasoner, question.read(lines)

    def _lines(self, reasoner, axioms, question, work):
        with suppress(OSError, RuntimeError, SyntaxError, ValueError, subprocess.SubprocessError):
            if reasoner == "konclude":
                signature = {"individuals": names(axioms, INDIVIDUALS), "properties": names(axioms, ROLES)}
                signature["classes"] = [*names(axioms, CLASSES), *question.probes]
                info = {kind: [NAMESPACE + name for name in found] for kind, found in signature.items()}
                return list(self._script.konclude(work, info, _SECONDS))
            (work / "input.ttl").write_text(question.text)
            (work / "facts").unlink(missing_ok=True)
            [document], _, _ = self._script.prepare([work / "input.ttl"], work)
            self._ask(reasoner, work, document)
            return (work / "facts").read_text().splitlines()
        return None

    def _ask(self, *request):
        if self._java is None:
            options = ["-Xss64m", "-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", self._classpath]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            self._java = subprocess.Popen(["java", *options, "Panel"], text=True, **pipes)
        print(*request, sep="\t", file=self._java.stdin, flush=True)
        if not (select.select([self._java.stdout], [], [], _SECONDS)[0] and self._java.stdout.readline()):
            self.close()

    def close(self):
        if self._java:
            self._java.kill()
            self._java.communicate()
            self._java = None
