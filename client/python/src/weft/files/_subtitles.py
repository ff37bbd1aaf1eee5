"""SubRip subtitles, through aeidon: the toolkit's store on top of it drops a cue's position."""

import io
import tempfile
from collections import Counter
from pathlib import Path

import aeidon

from weft.files._document import Refusal
from weft.files._monolingual import Key, Monolingual


class SubRip(Monolingual):
    """A cue's key is its times."""

    keys_are_contexts = False

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "cues.srt")
            path.write_text(self.text, encoding="utf-8")
            self._file = aeidon.files.new(aeidon.formats.SUBRIP, str(path), "utf-8")
            try:
                cues = self._file.read()
            except IndexError as error:
                raise Refusal("it does not start with a cue") from error
        self._cues = {}
        seen: Counter[str] = Counter()
        for cue in cues:
            times = f"{cue.start_time} --> {cue.end_time}"
            seen[times] += 1
            if "-->" in cue.main_text:
                raise Refusal(f"the times of the cue after {times} cannot be read")
            self._cues[(times + "+" * (seen[times] - 1),)] = cue
        self.texts = {key: cue.main_text.strip("\n") for key, cue in self._cues.items()}

    def may_add(self, key: Key) -> bool:
        """A translator may have merged or retimed cues, so none is added to a translation."""
        return key in self._cues

    def put(self, key: Key, text: str, note: str, template: "SubRip", source: Key) -> None:
        self._cues[key].main_text = text

    def remove(self, key: Key) -> None:
        self._cues[key].main_text = ""

    def dump(self) -> bytes:
        out = io.StringIO()
        self._file.write_to_file(list(self._cues.values()), aeidon.documents.MAIN, out)
        return self.encode(out.getvalue())
