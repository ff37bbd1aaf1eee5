"""Each call, against a real server."""

import dataclasses
import io
import itertools
import json
import math
import pickle
import socket
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from support import MODEL, SOURCE, TARGET

import weft
from weft.v1 import weft_pb2 as pb

TOO_LONG = "cat " * 60


def test_results_take_the_shape_of_the_input(client: weft.Client) -> None:
    assert client.translate(SOURCE).text == TARGET
    assert [str(each) for each in client.translate([SOURCE, ""])] == [TARGET, ""]
    assert next(client.translate(iter([SOURCE]))).text == TARGET
    assert client.translate([]) == []
    assert list(client.translate(iter([]))) == []


def test_a_file_gives_its_lines_without_their_ends(client: weft.Client) -> None:
    lines = io.StringIO(f"{SOURCE}\r\n\n{SOURCE}")
    assert [each.text for each in client.translate(lines)] == [TARGET, "", TARGET]


def test_a_request_states_its_format_and_placeholders(client: weft.Client) -> None:
    code = f"    {SOURCE}\n"
    assert client.translate(code).text == f"    {TARGET}\n"
    assert client.translate(code, format="markdown").text == code
    assert "cat" in client.translate(SOURCE, placeholders=["c.t"]).text


def test_each_text_may_have_a_context_and_a_count(tmp_path: Path) -> None:
    (tmp_path / "ru.po").write_text(
        'msgctxt "verb" msgid "Copy" msgstr "Копировать"\n'
        'msgctxt "noun" msgid "Copy" msgstr "Копия"\n'
        'msgid "%d day" msgid_plural "%d days"\n'
        'msgstr[0] "%d день" msgstr[1] "%d дня" msgstr[2] "%d дней"\n'
    )
    build = ["weft-train", "build", "--source-lang=en", "--target-lang=ru", "--threads=1"]
    subprocess.run([*build, "--corpus=ru.po", "--out=model"], cwd=tmp_path, check=True)
    with weft.load(tmp_path / "model", threads=1) as client:
        texts = ["Copy", "%d days", "%d days", "Copy"]
        results = client.translate(
            texts, contexts=["noun", None, None, None], counts=[None, 3, None, -3], errors="keep"
        )
        assert [each.text for each in results] == ["Копия", "%d дня", "%d дней", ""]
        assert results[0].memory_files == ("ru.po",)
        assert results[3].error is not None
        assert client.translate("Copy", contexts="noun").text == "Копия"
        assert client.translate("%d days", counts=21).text == "%d день"
        with pytest.raises(ValueError, match="counts for only 1 of"):
            client.translate(texts, counts=[1])


def test_a_translation_has_its_nbest_features_and_links(client: weft.Client) -> None:
    best = client.translate("The cat sees a boat.", nbest=3, no_memory=True)
    totals = [each.total for each in best.nbest]
    assert len(totals) == 3
    assert totals == sorted(totals, reverse=True)
    weights = next(iter(client.models()[0].engines.values()))
    products = (zip(values, weights[name], strict=True) for name, values in best.features.items())
    assert sum(v * w for v, w in itertools.chain(*products)) == pytest.approx(best.total, abs=1e-3)
    assert ("cat", "chat") in [
        (best.source_tokens[s], best.target_tokens[t]) for s, t in best.links
    ]
    assert pickle.loads(pickle.dumps(best)) == best


def test_settings_reach_the_engine(client: weft.Client) -> None:
    assert "matou" in client.translate(SOURCE, glossary={"cat": "matou"}).text
    assert client.translate(SOURCE, text_only=True).links == ()
    search = weft.Search(beam=5, reordering="none")
    assert client.translate("the cat", engine="fst", search=search, want_lattice=True).lattice


def test_a_translation_says_which_set_of_weights_was_used(client: weft.Client) -> None:
    assert client.translate(SOURCE).weight_set == "default"
    assert client.translate(SOURCE, hints=[TARGET]).weight_set == "hints"


def test_a_checker_gives_verdicts_confidence_and_the_fate_of_hints() -> None:
    source = "The girl sees a house."
    with weft.load(Path(MODEL).parents[1] / "format-3" / "translation") as client:
        verdict = client.check("The dog finds 2 cars.", "Le chien trouve 3 voitures.")
        assert verdict.probability < 0.5
        assert weft.Problem("number", (14, 15), (16, 17)) in verdict.problems
        best = client.translate(source)
        assert best.confidence is not None
        assert 0 < best.confidence < 1
        assert client.translate(source, hints=[best.text, ""]).hints == (
            weft.HintOutcome("kept", ()),
            weft.HintOutcome("left_out", ("omitted",)),
        )


def test_a_translation_shows_its_tokens_in_the_texts(client: weft.Client) -> None:
    best = client.translate(SOURCE)
    assert tuple(SOURCE[begin:end] for begin, end in best.source_spans) == best.source_tokens
    assert tuple(best.text[begin:end] for begin, end in best.target_spans) == best.target_tokens


def test_scores_equal_those_of_the_command(client: weft.Client, tmp_path: Path) -> None:
    (tmp_path / "source").write_text(SOURCE)
    command = ["weft", "score", "--load", str(MODEL), "--threads", "1", "--json", "--target", "-"]
    printed = subprocess.check_output(
        [*command, "--source", tmp_path / "source"], input=TARGET.encode()
    )
    (scored,) = client.score(SOURCE, TARGET)
    assert scored.features == pytest.approx(json.loads(printed)["features"], rel=1e-5)
    assert scored.total is None


def test_weights_rank_hypotheses_with_their_own_features(arpa: Path) -> None:
    with weft.load(arpa, threads=1) as lm:
        given = [weft.Hypothesis("a b", {"F": [0, -1]}), weft.Hypothesis("b a", {"F": [0, 1]})]
        assert lm.score("", given, weights={"WordLm": 1}).best.text == "a b"
        ranked = lm.score("", given, weights={"WordLm": 1, "F": [0, 10]})
        assert ranked.ranking == (1, 0)
        assert ranked.best.total == pytest.approx(10 - 3 * math.log(10))
        pairs = lm.score(["", ""], ["a b", "a"], features=["Length"])
        assert [each.hypotheses[0].features for each in pairs] == [{"Length": 2}, {"Length": 1}]


def test_lm_and_predict(arpa: Path) -> None:
    with weft.load(arpa, threads=1) as lm:
        score = lm.lm("a b")
        assert (score.log10, score.token_count) == (-1.5, 3)
        assert score.perplexity == pytest.approx(10**0.5)
        assert [token.word for token in score.tokens] == ["a", "b", "</s>"]
        assert lm.lm("b", context="a", end_sentence=False).log10 == -0.5
        assert lm.lm("zebra", totals_only=True).oov_count == 1
        assert [each.word for each in lm.predict("a", count=1)] == ["b"]
        assert len(lm.predict(["", "a"] * 100)) == 200


def query_lm(client: weft.Client, **fields: Any) -> pb.QueryLmResponse:
    return client._connection.call("QueryLm", pb.QueryLmRequest(**fields), pb.QueryLmResponse)


@pytest.mark.parametrize("context", ["", "Le é"])
def test_packed_lm_results_equal_the_plain_ones(client: weft.Client, context: str) -> None:
    texts = [TARGET, "", TOO_LONG, "un\nzèbre\0 {a b} 🙂", *(f"{n} chats " * 9 for n in range(500))]
    queries = [pb.LmQuery(text=text, context=context) for text in texts]
    for lm in client.models()[0].lms:
        plain = query_lm(client, queries=queries, lm=lm).results
        packed = client.lm(texts, context=context, lm=lm, errors="keep", batch_size=1000)
        assert [each.error.index for each in packed if each.error] == [2]
        for ours, theirs in zip(packed, plain, strict=True):
            if ours.error:
                assert ours.error.message == theirs.error.message
                continue
            for name in "log10", "token_count", "oov_count", "oov_log10", "perplexity":
                assert getattr(ours, name) == getattr(theirs, name)
            assert ours.token_log10 == tuple(t.log10 for t in theirs.tokens)
            assert ours.tokens == tuple(
                weft.LmToken(t.word, t.log10, t.ngram_length, t.oov, t.word_class)
                for t in theirs.tokens
            )


def test_packed_queries_are_checked(client: weft.Client) -> None:
    # The whole is UTF-8, but the sizes cut a character in two.
    cut = pb.PackedLmQueries(data="éa".encode(), text_sizes=[1, 1, 1])
    assert sorted(query_lm(client, packed_queries=cut).packed_results.runs[0].errors) == [0, 1]
    with pytest.raises(weft.Error, match="INVALID_ARGUMENT.*not both"):
        query_lm(client, packed_queries=cut, queries=[pb.LmQuery()])
    for sizes in {"text_sizes": [2**32 - 1, 2]}, {"text_sizes": [0, 0], "context_sizes": [1]}, {}:
        with pytest.raises(weft.Error, match="INVALID_ARGUMENT.*sizes"):
            query_lm(client, packed_queries={"data": b"a", **sizes})
    with pytest.raises(weft.Error, match="RESOURCE_EXHAUSTED.*max-batch"):
        query_lm(client, packed_queries={"text_sizes": [0] * 1_000_000})


def test_an_unread_result_is_a_whole_frozen_dataclass(client: weft.Client) -> None:
    calls: list[Any] = [
        lambda: client.translate(SOURCE, nbest=2),
        lambda: client.score(SOURCE, TARGET),
        lambda: client.lm(TARGET),
        lambda: client.predict("Le"),
        lambda: client.align(SOURCE, TARGET),
    ]
    for call in calls:
        whole = dataclasses.replace(call())
        assert call() == whole
        assert repr(call()) == repr(whole)
        assert pickle.loads(pickle.dumps(call())) == whole
        assert not hasattr(call(), "absent")
        with pytest.raises(dataclasses.FrozenInstanceError):
            call().model_version = ""


def test_align_gives_offsets_into_the_texts(client: weft.Client) -> None:
    source, target = "🙂 The cat sees a boat.", "🙂 Le chat voit un bateau."
    aligned = client.align(source, target)
    words = [
        (source[slice(*aligned.source_spans[s])], target[slice(*aligned.target_spans[t])])
        for s, t in aligned.links
    ]
    assert ("boat", "bateau") in words
    streamed = client.align(iter([source] * 300), itertools.repeat(target, 300))
    assert {each.pharaoh for each in streamed} == {aligned.pharaoh}


def test_an_endless_input_is_read_only_a_little_ahead(client: weft.Client) -> None:
    numbers = itertools.count()
    scores = client.lm((f"chat {n}" for n in numbers), batch_size=10)
    assert [each.tokens[1].word for each in itertools.islice(scores, 500)] == [
        str(n) for n in range(500)
    ]
    assert next(numbers) <= 500 + 16 * 10


def test_what_came_before_a_fault_in_the_input_is_answered(client: weft.Client) -> None:
    def texts() -> Iterator[str]:
        yield SOURCE
        raise OSError("the disk is gone")

    results = client.translate(texts())
    assert next(results).text == TARGET
    with pytest.raises(OSError, match="the disk is gone"):
        next(results)


def test_an_item_fails_alone(client: weft.Client) -> None:
    texts = [SOURCE, SOURCE, TOO_LONG, SOURCE]
    with pytest.raises(
        weft.ItemError, match="item 2: RESOURCE_EXHAUSTED.*max-text-bytes"
    ) as caught:
        client.translate(texts, batch_size=2)
    assert pickle.loads(pickle.dumps(caught.value)).index == 2
    kept = client.translate(texts, errors="keep")
    assert [each.text for each in kept] == [TARGET, TARGET, "", TARGET]
    assert [each.error is not None for each in kept] == [False, False, True, False]


@pytest.mark.parametrize(
    "bad", ["half \ud83d", None, math.nan, b"\xff", "x" * 20_000_000], ids=type
)
@pytest.mark.parametrize("batch_size", [1, 100])
def test_every_kind_of_bad_item_is_kept(client: weft.Client, bad: Any, batch_size: int) -> None:
    texts, good = [SOURCE, bad, SOURCE], [TARGET] * 3
    options: Any = {"errors": "keep", "batch_size": batch_size}
    for results in (
        client.translate(texts, **options),
        list(client.lm(iter(texts), **options)),
        client.predict(texts, **options),
        client.align(good, texts, **options),
        client.score(texts, good, **options),
        client.score(good, texts, **options),
    ):
        assert [each.error and each.error.index for each in results] == [None, 1, None]


def test_an_item_that_cannot_be_sent_is_named(client: weft.Client) -> None:
    with pytest.raises(weft.ItemError, match="item 1: INVALID_ARGUMENT.*surrogate"):
        client.lm(["a", "\ud83d"])


def test_a_limit_is_kept_only_if_an_item_passes_it(arpa: Path) -> None:
    with weft.load(arpa, threads=1, server_flags=["--max-response-bytes=500"]) as client:
        results = client.lm([*["a b"] * 40, "a " * 100, "b a"], errors="keep")
        assert [each.log10 for each in results[:40]] == [-1.5] * 40
        assert "max-response-bytes" in str(results[40].error)
        assert results[41].log10 == -3
        with pytest.raises(weft.Error, match="^RESOURCE_EXHAUSTED.*max-nbest"):
            client.predict(["a"], count=10**6, errors="keep")


def test_wrong_calls_say_what_is_wrong(client: weft.Client) -> None:
    with pytest.raises(weft.Error, match="NOT_FOUND"):
        client.translate(SOURCE, model="absent")
    with pytest.raises(weft.Error, match="FAILED_PRECONDITION"):
        next(client.lm(iter(["a"]), model_version="0"))
    with pytest.raises(ValueError, match="hints for only 1 of"):
        client.translate([SOURCE, SOURCE], [TARGET])
    with pytest.raises(ValueError, match="targets for more than the 1"):
        client.align([SOURCE], [TARGET, TARGET])
    with pytest.raises(TypeError, match="an item for each text"):
        client.align(["a", "b"], "xy")
    with pytest.raises(TypeError, match="n_best"):
        client.translate(SOURCE, n_best=2)  # type: ignore[call-overload]


def test_threads_share_a_client(client: weft.Client) -> None:
    with ThreadPoolExecutor(4) as pool:
        batches = pool.map(lambda _: client.translate([SOURCE] * 5, batch_size=2), range(8))
    assert {each.text for batch in batches for each in batch} == {TARGET}


def test_read_weights(tmp_path: Path) -> None:
    path = tmp_path / "weights"
    path.write_text("# Tuned.\r\nLM= 0.5  # the LM\r\nTM= 1 -2e-1\r\n\\#a_#= 3\r\n")
    assert weft.read_weights(path) == {"LM": [0.5], "TM": [1, -0.2], "#a_#": [3]}
    path.write_text("[feature]\nKENLM name=LM\n[weight]\nTM= 1\nTM= 2\n[threads]\n4\n")
    assert weft.read_weights(path) == {"TM": [1, 2]}
    for second in ("TM= 0,5", "TM= nan", "LM= 1 2"):
        path.write_text(f"LM= 1\n{second}\n")
        with pytest.raises(ValueError, match="weights:2"):
            weft.read_weights(path)


def test_a_result_says_what_became_of_the_upstream(client: weft.Client) -> None:
    assert client.translate(SOURCE).upstream is None
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        flags = [f"--upstream={url}", "--upstream-timeout=0.01"]
        with weft.load(MODEL, threads=1, server_flags=flags) as asking:
            assert asking.translate(SOURCE, no_memory=True).upstream == "timed_out"
            assert asking.translate(SOURCE, no_upstream=True).upstream == "off"
            with pytest.raises(weft.Error, match="from 0 to 1"):
                asking.translate(SOURCE, upstream_skip_confidence=2)
