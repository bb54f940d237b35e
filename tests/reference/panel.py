"""HermiT, Konclude and Pellet on many small ontologies, without starting Java for each."""

import os
import select
import shutil
import subprocess
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

from . import oracle
from .syntax import CLASSES, INDIVIDUALS, ROLES, names
from .turtle import NAMESPACE

_SECONDS = 12


class Panel:
    def __init__(self, folder):
        loader = SourceFileLoader("oracle_script", str(oracle.SCRIPT))
        loader.exec_module(script := module_from_spec(spec_from_loader(loader.name, loader)))
        self._script, self._folder, self._java = script, folder, None
        own, pellet = script.classpath()
        self._classpath = os.pathsep.join(map(str, [folder, *own, *pellet]))
        source = Path(__file__).with_name("Panel.java")
        subprocess.run(["javac", "-cp", self._classpath, "-d", folder, source], check=True, capture_output=True)

    def answers(self, axioms):
        """Each reasoner's name and answer, for as long as more are wanted. One that fails or hangs is left out."""
        work = self._folder / "work"
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        question = oracle.Question(axioms)
        (work / "input.ttl").write_text(question.text)
        [document], _, _ = self._script.prepare([work / "input.ttl"], work)
        signature = {"individuals": names(axioms, INDIVIDUALS), "properties": names(axioms, ROLES)}
        signature["classes"] = [*names(axioms, CLASSES), *question.probes]
        for reasoner in ("hermit", "konclude", "pellet"):
            (work / "facts").unlink(missing_ok=True)
            with suppress(OSError, RuntimeError, subprocess.SubprocessError):
                if reasoner == "konclude":
                    info = {kind: [NAMESPACE + name for name in found] for kind, found in signature.items()}
                    yield reasoner, question.read(self._script.konclude(work, info, _SECONDS))
                else:
                    self._ask(reasoner, work, document)
                    yield reasoner, question.read((work / "facts").read_text().splitlines())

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
