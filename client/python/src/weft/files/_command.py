"""The command line: which files to work on, and what to ask of the server."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypedDict

from tqdm import tqdm

import weft
from weft.files._catalogue import FORMATS, Catalogue, format_of
from weft.files._document import DRAFT, Bilingual, Entry, NotOurs, Refusal

_DOUBTFUL, _FAILED = 1, 2


@dataclass(frozen=True)
class Job:
    file: Path
    template: Path | None
    out: Path
    in_folder: bool = False


class _Request(NamedTuple):
    """All that the translation of a form depends on."""

    message_format: bool
    text: str
    context: str
    number: int | None

    @classmethod
    def of(cls, entry: Entry, form: int) -> "_Request":
        return cls(entry.message_format, entry.sources[form], entry.context, entry.count(form))


class _Terms(TypedDict):
    glossary: list[tuple[str, str]]
    verbatim_glossary: list[tuple[str, str]]


def _probability(text: str) -> float:
    if not 0 <= float(text) <= 1:
        raise argparse.ArgumentTypeError("must be from 0 to 1")
    return float(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="weft-files",
        description=f"Fills, checks and pairs localisation files: {' '.join(FORMATS)}",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        name: str, action: Callable[[argparse.Namespace], int], purpose: str, *, many: bool = True
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.set_defaults(action=action, out=None)
        command.add_argument(
            "files", type=Path, nargs="+" if many else 1, metavar="FILE", help="a file or a folder"
        )
        command.add_argument(
            "--template",
            type=Path,
            metavar="SOURCE_FILE",
            help="the source language's file or folder, for formats with one language in a file",
        )
        return command

    translate = add("translate", _translate, "Fill what is untranslated, as drafts", many=False)
    translate.add_argument("--out", type=Path, required=True, help="where to write; may be FILE")
    translate.add_argument(
        "--min-confidence",
        type=_probability,
        default=0,
        metavar="P",
        help="leave an entry untranslated if its confidence is lower",
    )
    translate.add_argument(
        "--placeholder",
        action="append",
        default=[],
        metavar="REGEX",
        help="text to copy unchanged, as an RE2 pattern; may be repeated",
    )
    check = add("check", _check, "List doubtful translations, the worst first; status 1 if any")
    check.add_argument(
        "--min-probability",
        type=_probability,
        default=0.5,
        metavar="P",
        help="list a translation that is less likely to be sound (default: 0.5)",
    )
    check.add_argument("--json", action="store_true", help="write an object a line")
    for command in (translate, check):
        where = command.add_mutually_exclusive_group(required=True)
        where.add_argument("--load", metavar="MODEL", help="a model; weft-server must be on PATH")
        where.add_argument("--server", metavar="ADDRESS", help="a running server, as HOST:PORT")
        command.add_argument("--model", default="", metavar="NAME", help="one of a server's models")
        command.add_argument(
            "--glossary", metavar="F", help="terms and their translations; needs weft-train on PATH"
        )
        command.add_argument("--verbatim-glossary", metavar="F", help="terms not to be inflected")
        command.add_argument("--threads", type=int, metavar="N", help="with --load; default: all")
        command.add_argument("--token-file", metavar="F", help="holds the server's bearer token")
        command.add_argument("--tls", action="store_true", help="connect with TLS")
        command.add_argument("--tls-ca", type=Path, metavar="F", help="TLS, trusting this CA")
    add("pairs", _pairs, "Write the reviewed translations as a TSV corpus")
    return parser


def run(argv: Sequence[str]) -> int:
    arguments = _parser().parse_args(argv)
    try:
        status: int = arguments.action(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (weft.Error, Refusal, OSError, ValueError) as error:
        _say(f"weft-files: {error}")
        return _FAILED
    except KeyboardInterrupt:
        return 130
    return status


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _connect(arguments: argparse.Namespace) -> weft.Client:
    if arguments.load:
        return weft.load(arguments.load, threads=arguments.threads)
    return weft.Client(
        arguments.server,
        model=arguments.model,
        token_file=arguments.token_file,
        tls=arguments.tls or arguments.tls_ca is not None,
        tls_ca=arguments.tls_ca,
    )


def _describe(client: weft.Client, name: str) -> weft.ModelInfo:
    models = client.models()
    chosen = [model for model in models if name in ("", model.name)]
    if len(chosen) != 1:
        raise Refusal(f"choose a --model among: {', '.join(model.name for model in models)}")
    return chosen[0]


def _read_terms(arguments: argparse.Namespace, model: weft.ModelInfo) -> _Terms:
    """weft-train reads the glossaries, so they may be in any format that Weft takes."""

    def read(path: str | None) -> list[tuple[str, str]]:
        if path is None:
            return []
        command = ["weft-train", "pairs", "--as-glossary", f"--corpus={path}"]
        command += [f"--source-lang={model.source_language}"]
        command += [f"--target-lang={model.target_language}"]
        try:
            done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        except FileNotFoundError as error:
            raise Refusal(f"to read {path}, put weft-train on PATH") from error
        if done.returncode != 0:
            raise Refusal(done.stderr.strip().removeprefix("weft-train: "))
        rows = (line.partition("\t") for line in done.stdout.split("\n") if line.strip())
        return [(source, target) for source, _, target in rows]

    return _Terms(
        glossary=read(arguments.glossary), verbatim_glossary=read(arguments.verbatim_glossary)
    )


def _jobs(file: Path, template: Path | None, out: Path | None) -> Iterator[Job]:
    """A folder's files go with those of the same path in the template's and the output's."""
    listed = template or file
    if not listed.is_dir():
        yield Job(file, template, out or file)
        return
    names = [path.relative_to(listed) for path in sorted(listed.rglob("*")) if path.is_file()]
    # The translations may lie in a folder inside that of their sources.
    inner = {each.resolve() for each in (file, out) if each} - {listed.resolve()}
    inner = {each for each in inner if each.is_relative_to(listed.resolve())}
    names = [
        name
        for name in names
        if name.suffix.lower() in FORMATS
        and not any(part.startswith(".") for part in name.parts)
        and inner.isdisjoint((listed / name).resolve().parents)
    ]
    if not names:
        raise Refusal(f"{listed} has no localisation files")
    in_place = out is None or out.resolve() == file.resolve()
    for name in names:
        if name.suffix == ".pot" and in_place:
            continue
        written = name.with_suffix(".po") if name.suffix == ".pot" else name
        if out or (file / name).exists():
            yield Job(file / name, template and template / name, (out or file) / written, True)


def _for_each_file(arguments: argparse.Namespace, work: Callable[[Job], None]) -> int:
    """Gives the exit status. A file that is refused does not stop the others."""
    status = 0
    for file in arguments.files:
        for job in _jobs(file, arguments.template, arguments.out):
            try:
                if arguments.out is None:
                    job.file.stat()
                work(job)
            except (Refusal, OSError, ValueError) as error:
                if job.in_folder and isinstance(error, NotOurs):
                    _say(f"{job.file}: passed over: {error}")
                else:
                    _say(f"weft-files: {job.file}: {error}")
                    status = _FAILED
    return status


def _translate(arguments: argparse.Namespace) -> int:
    with _connect(arguments) as client:
        model = _describe(client, arguments.model)
        language, terms = model.target_language, _read_terms(arguments, model)

        def ask(requests: list[_Request]) -> Iterator[tuple[_Request, weft.Translation]]:
            for quoted in (False, True):
                part = [each for each in requests if each.message_format == quoted]
                translations = client.translate(
                    (each.text for each in part),
                    contexts=[each.context for each in part],
                    counts=[each.number for each in part],
                    format="messageformat" if quoted else "text",
                    placeholders=arguments.placeholder,
                    errors="keep",
                    **terms,
                )
                yield from zip(part, translations, strict=True)

        def work(job: Job) -> None:
            file, template = job.file, job.template
            if template is None and not issubclass(format_of(file), Bilingual):
                if file.resolve() == job.out.resolve():
                    raise Refusal("it holds one language; give --template, or another --out")
                file, template = job.out, file
            catalogue = Catalogue(file, template, language)
            summary = _fill(catalogue, ask, arguments.min_confidence, job.out)
            catalogue.save(job.out)
            _say(f"{job.out}: {summary}")

        return _for_each_file(arguments, work)


def _fill(
    catalogue: Catalogue,
    ask: Callable[[list[_Request]], Iterator[tuple[_Request, weft.Translation]]],
    least: float,
    out: Path,
) -> str:
    wanted = [(number, entry) for number, entry in enumerate(catalogue.entries) if entry.missing]
    requests = list(
        dict.fromkeys(_Request.of(entry, form) for _, entry in wanted for form in entry.missing)
    )
    shown = tqdm(ask(requests), str(out), len(requests), unit=" texts", leave=False, disable=None)
    results = dict(iter(shown))

    filled = doubtful = 0
    for number, entry in wanted:
        forms = {form: results[_Request.of(entry, form)] for form in entry.missing}
        problems = sorted({problem.kind for each in forms.values() for problem in each.problems})
        known = [each.confidence for each in forms.values() if each.confidence is not None]
        if error := next((each.error for each in forms.values() if each.error), None):
            _say(f"{out}: left {entry.key!r}: {error}")
        elif least and not known:
            raise Refusal("--min-confidence needs a model with a checker")
        elif not all(each.text and entry.accepts(form, each.text) for form, each in forms.items()):
            _say(f"{out}: left {entry.key!r}: its translation lacks text or inline elements")
        elif min(known, default=1) < least:
            doubtful += 1
        else:
            note = DRAFT + (f", confidence {min(known):.2f}" if known else "")
            note += f"; problems: {', '.join(problems)}" if problems else ""
            catalogue.fill(number, {form: each.text for form, each in forms.items()}, note)
            filled += 1
    summary = f"filled {filled} of {len(wanted)} untranslated entries"
    if misfits := catalogue.misfits:
        summary += f"; it has no place for {len(misfits)} of the template's, such as {misfits[0]!r}"
    return summary + (f"; {doubtful} were under --min-confidence" if doubtful else "")


def _translations(job: Job, language: str) -> list[tuple[str, str, str]]:
    """Each key, source and translation."""
    return list(
        dict.fromkeys(
            (entry.key, source, target)
            for entry in Catalogue(job.file, job.template, language).entries
            for source, target in zip(entry.sources, entry.targets, strict=True)
            if source.strip() and target.strip()
        )
    )


def _print_row(*cells: str) -> None:
    """Writes TSV, with the quoting that Weft's corpus reader takes."""

    def spell(cell: str) -> str:
        plain = not cell.startswith('"') and not any(sign in cell for sign in "\t\r\n")
        return cell if plain else '"' + cell.replace('"', '""') + '"'

    sys.stdout.buffer.write(("\t".join(map(spell, cells)) + "\n").encode())


def _check(arguments: argparse.Namespace) -> int:
    found: list[tuple[float, list[str], str, str, str, str]] = []
    with _connect(arguments) as client:
        model = _describe(client, arguments.model)
        language, terms = model.target_language, _read_terms(arguments, model)

        def work(job: Job) -> None:
            rows = _translations(job, language)
            verdicts = client.check(
                (r[1] for r in rows), (r[2] for r in rows), errors="keep", **terms
            )
            shown = tqdm(verdicts, str(job.file), len(rows), leave=False, disable=None)
            before = len(found)
            for row, verdict in zip(rows, shown, strict=True):
                if verdict.error:
                    _say(f"{job.file}: {row[0]!r}: {verdict.error}")
                    found.append((0, ["unchecked"], str(job.file), *row))
                elif verdict.probability < arguments.min_probability:
                    kinds = list(dict.fromkeys(problem.kind for problem in verdict.problems))
                    found.append((verdict.probability, kinds, str(job.file), *row))
            _say(f"{job.file}: {len(found) - before} of {len(rows)} translations are doubtful")

        status = _for_each_file(arguments, work)
    for row in sorted(found, key=lambda row: row[0]):
        if arguments.json:
            names = ("probability", "problems", "file", "key", "source", "target")
            _print_row(json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False))
        else:
            _print_row(f"{row[0]:.3f}", ",".join(row[1]), *row[2:])
    return status or (_DOUBTFUL if found else 0)


def _pairs(arguments: argparse.Namespace) -> int:
    rows: list[tuple[str, str, str, str]] = []

    def work(job: Job) -> None:
        rows.extend(
            (source, target, entry.context, count)
            for entry in Catalogue(job.file, job.template, "").entries
            for source, target, count in entry.pairs()
            if source.strip() and target.strip() and not entry.draft
        )

    status = _for_each_file(arguments, work)
    if rows:
        _print_row("source", "target", "context", "plural-count")
    for row in rows:
        _print_row(*row)
    return status
