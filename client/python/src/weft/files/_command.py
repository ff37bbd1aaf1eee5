"""The command line: which files to work on, and what to ask of the server."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

import weft
from weft.files._catalogue import FORMATS, Catalogue, format_of
from weft.files._document import DRAFT, Bilingual, NotOurs, Refusal

_DOUBTFUL, _FAILED = 1, 2


@dataclass(frozen=True)
class Job:
    file: Path
    template: Path | None
    out: Path
    in_folder: bool = False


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


def _target_language(client: weft.Client, name: str) -> str:
    models = client.models()
    chosen = [model for model in models if name in ("", model.name)]
    if len(chosen) != 1:
        raise Refusal(f"choose a --model among: {', '.join(model.name for model in models)}")
    return chosen[0].target_language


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
        language = _target_language(client, arguments.model)

        def work(job: Job) -> None:
            file, template = job.file, job.template
            if template is None and not issubclass(format_of(file), Bilingual):
                if file.resolve() == job.out.resolve():
                    raise Refusal("it holds one language; give --template, or another --out")
                file, template = job.out, file
            catalogue = Catalogue(file, template, language)
            summary = _fill(catalogue, client, arguments.min_confidence, job.out)
            catalogue.save(job.out)
            _say(f"{job.out}: {summary}")

        return _for_each_file(arguments, work)


def _fill(catalogue: Catalogue, client: weft.Client, least: float, out: Path) -> str:
    wanted = [(number, entry) for number, entry in enumerate(catalogue.entries) if entry.missing]
    requests = dict.fromkeys(
        (entry.message_format, entry.sources[form]) for _, entry in wanted for form in entry.missing
    )
    results: dict[tuple[bool, str], weft.Translation] = {}
    with tqdm(desc=str(out), total=len(requests), unit=" texts", leave=False, disable=None) as bar:
        for quoted in (False, True):
            texts = [text for message_format, text in requests if message_format == quoted]
            translations = client.translate(
                iter(texts), errors="keep", format="messageformat" if quoted else "text"
            )
            for text, translation in zip(texts, translations, strict=True):
                results[quoted, text] = translation
                bar.update()

    filled = doubtful = 0
    for number, entry in wanted:
        forms = {form: results[entry.message_format, entry.sources[form]] for form in entry.missing}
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
            note += "; check each plural form" if entry.plural else ""
            catalogue.fill(number, {form: each.text for form, each in forms.items()}, note)
            filled += 1
    summary = f"filled {filled} of {len(wanted)} untranslated entries"
    return summary + (f"; {doubtful} were under --min-confidence" if doubtful else "")


def _translations(job: Job, language: str, *, drafts: bool) -> list[tuple[str, str, str]]:
    """Each key, source and translation."""
    return list(
        dict.fromkeys(
            (entry.key, source, target)
            for entry in Catalogue(job.file, job.template, language).entries
            for source, target in zip(entry.sources, entry.targets, strict=True)
            if source.strip() and target.strip() and (drafts or not entry.draft)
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
        language = _target_language(client, arguments.model)

        def work(job: Job) -> None:
            rows = _translations(job, language, drafts=True)
            verdicts = client.check((r[1] for r in rows), (r[2] for r in rows), errors="keep")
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
    pairs: list[tuple[str, str, str]] = []
    status = _for_each_file(
        arguments, lambda job: pairs.extend(_translations(job, "", drafts=False))
    )
    for _, source, target in pairs:
        _print_row(source, target)
    return status
