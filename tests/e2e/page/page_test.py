"""The page on --http, in headless Chromium. Usage: page_test.py PROGRAMS [unittest's arguments]"""

import itertools
import json
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any, ClassVar

from browser import Page, Server, open_browser, wait_until
from selenium.webdriver.common.keys import Keys

PROGRAMS = Path(sys.argv[1])

# In all three an adjective follows its noun, so that links cross.
NOUNS = {
    "cat": ("chat", "חתול", "猫"),
    "dog": ("chien", "כלב", "犬"),
    "book": ("livre", "ספר", "本"),
}
ADJECTIVES = {"red": ("rouge", "אדום", "赤"), "black": ("noir", "שחור", "黒")}
SEES = ("voit", "רואה", "見る")
LANGUAGES = ("fr", "he", "ja")
SENTENCE = "red cat sees black dog"

# It has no space, so that it can be a word and a model's name.
MARKUP = "<img/src/onerror>&amp;<b>x</b>"

# "a b" has log10 -0.25, -0.5 and -0.75.
ARPA = (
    "\\data\\\nngram 1=6\nngram 2=3\n\n\\1-grams:\n-2\t<unk>\n0\t<s>\t-0.5\n-1\t</s>\n"
    f"-0.5\ta\t-0.25\n-0.625\tb\t-0.125\n-3\t{MARKUP}\n\n"
    "\\2-grams:\n-0.25\t<s> a\n-0.5\ta b\n-0.75\tb </s>\n\n\\end\\\n"
)

# For each curve, the words above and below its two ends, found by position on the screen.
DRAWN_LINKS = """
const wordAt = (block, row, x) => [...block.querySelectorAll(`.${row} .word`)].find((word) => {
  const box = word.getBoundingClientRect();
  return box.left < x && x < box.right;
})?.firstChild.textContent;
return [...document.querySelectorAll('.link')].map((link) => {
  const x = (length) => link.getPointAtLength(length).matrixTransform(link.getScreenCTM()).x;
  const block = link.closest('.block');
  return `${wordAt(block, 'source', x(0))} ${wordAt(block, 'target', x(link.getTotalLength()))}`;
}).sort();
"""

# Keeps back the next reply to a call until release(), as a slow network would, abort or no abort.
HOLD_NEXT_REPLY = """
const [name, real] = [arguments[0], window.fetch];
window.release = null;
window.fetch = async (url, options) => {
  if (!url.endsWith(name)) return real(url, options);
  window.fetch = real;
  const body = await (await real(url, {...options, signal: null})).json();
  await new Promise((resolve) => { window.release = resolve; });
  return {ok: true, json: async () => body};
};
"""


def train(folder: Path, language: str, *flags: str, keep_pairs: bool = False) -> str:
    """Gives the flag that serves the model. The French one takes ordinary text."""
    k = LANGUAGES.index(language)
    pairs = []
    for a, n, b, m in itertools.product(ADJECTIVES, NOUNS, repeat=2):
        subject = f"{NOUNS[n][k]} {ADJECTIVES[a][k]}"
        thing = f"{NOUNS[m][k]} {ADJECTIVES[b][k]}"
        pairs.append(f"{a} {n} sees {b} {m}\t{subject} {SEES[k]} {thing}\n")
        pairs.append(f"{n} sees {m}\t{NOUNS[n][k]} {SEES[k]} {NOUNS[m][k]}\n")
    corpus = folder / f"{language}.tsv"
    corpus.write_text("".join(pairs), encoding="utf-8")
    languages = ["--source-lang=en", f"--target-lang={language}"]
    files = [f"--corpus={corpus}", f"--out={folder / language}"]
    run(
        "weft-train",
        "build",
        "--threads=1",
        "--keep-pairs" if keep_pairs else "--no-keep-pairs",
        *languages,
        *files,
        *flags,
    )
    return f"--model={language}={folder / language}"


def run(program: str, *arguments: str, text: str = "") -> str:
    done = subprocess.run(
        [PROGRAMS / program, *arguments],
        input=text,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout


class Upstream(BaseHTTPRequestHandler):
    """Speaks LibreTranslate's protocol, and gives an error for any other text."""

    ANSWERS: ClassVar = {
        "red cat sees black zebra": "chat rouge voit zèbre noir",
        "black cat sees red book": "black cat sees red book",
    }

    def do_POST(self) -> None:
        texts = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["q"]
        answers = [self.ANSWERS.get(text) for text in texts]
        self.send_response(200 if all(answers) else 404)
        self.end_headers()
        self.wfile.write(json.dumps({"translatedText": answers}).encode())

    def log_message(self, *_: object) -> None:
        pass


def number(text: str) -> float:
    return float(text.replace("\N{MINUS SIGN}", "-") or 0)


class PageTest(unittest.TestCase):
    folder: ClassVar[Path]
    page: ClassVar[Page]
    server: ClassVar[Server]

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (cls.folder / "lm.arpa").write_text(ARPA, encoding="utf-8")
        cls.server = Server(
            PROGRAMS,
            train(cls.folder, "fr"),
            train(cls.folder, "he", "--tokenized"),
            train(cls.folder, "ja", "--tokenized"),
            f"--model=lm{MARKUP}={cls.folder / 'lm.arpa'}",
        )
        cls.addClassCleanup(cls.server.stop)
        cls.page = cls.enterClassContext(open_browser())

    def setUp(self) -> None:
        self.page.emulate(1200)
        self.page.open(self.server)

    def tearDown(self) -> None:
        # Script errors and what the policy blocked. Some tests mean a call to fail.
        self.assertEqual(
            [line for line in self.page.console() if "/v1/" not in line], []
        )

    def open_own_server(self, *flags: str) -> Server:
        server = Server(PROGRAMS, *flags)
        self.addCleanup(server.stop)
        self.page.open(server)
        return server

    def weft(self, text: str, *arguments: str) -> Any:
        """What the command gives for the French model."""
        return json.loads(
            run("weft", *arguments, f"--load={self.folder / 'fr'}", "--json", text=text)
        )

    def translations(self, text: str, *flags: str) -> Any:
        return self.weft(text, "translate", "--nbest=5", *flags)["translations"]

    def assert_fits_the_screen(self) -> None:
        script = "const {scrollWidth, clientWidth} = document.documentElement;"
        self.assertLessEqual(
            self.page.run(script + "return scrollWidth - clientWidth"), 0
        )

    def assert_draws(self, translation: Any) -> None:
        source, target = translation["source_tokens"], translation["target_tokens"]
        links = [
            f"{source[link['source']]} {target[link['target']]}"
            for link in translation["links"]
        ]
        self.assertEqual(self.page.texts(".source bdi"), source)
        self.assertEqual(self.page.texts(".target bdi"), target)
        self.assertEqual(self.page.run(DRAWN_LINKS), sorted(links))

    def test_shows_the_n_best_of_each_engine_with_features_and_links(self) -> None:
        rows = "#features tbody tr:not(.part)"
        self.page.ask(SENTENCE)
        for engine in ("crf", "combined"):
            self.page.choose("engine", engine)
            nbest = self.translations(SENTENCE, f"--engine={engine}")
            self.assertEqual(
                self.page.texts(".choice .text"), [each["text"] for each in nbest]
            )
            self.assert_draws(nbest[0])
            names = [feature["name"] for feature in nbest[0]["features"]]
            self.assertEqual(self.page.texts(f"{rows} th"), names)
        self.page.find(".choice input").send_keys(Keys.DOWN)
        self.assert_draws(nbest[1])
        for column, total in (
            (4, nbest[1]["total"]),
            (5, nbest[1]["total"] - nbest[0]["total"]),
        ):
            shown = [
                number(text)
                for text in self.page.texts(f"{rows} > :nth-child({column})")
            ]
            self.assertAlmostEqual(sum(shown), total, delta=0.005 * len(shown))

    def test_opens_with_an_example_that_follows_the_model(self) -> None:
        self.assertEqual(self.page.run("return text.value"), "")  # It keeps no pairs.
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.open_own_server(
            train(folder, "fr", keep_pairs=True),
            f"--model=lm{MARKUP}={self.folder / 'lm.arpa'}",
        )
        self.assertRegex(self.page.run("return text.value"), r"^\w+ \w+ sees")
        self.assertIn("voit", self.page.texts(".choice .text")[0])
        self.page.choose("model", f"lm{MARKUP}")
        self.assertEqual(self.page.run("return text.value"), "a b")
        self.page.ask("cat")
        self.page.choose("model", "fr")
        self.assertEqual(self.page.run("return text.value"), "cat")

    def test_marks_where_a_runner_up_differs(self) -> None:
        self.page.ask(SENTENCE)
        marks = ":is(.differs, .gap-before, .gap-after)"
        for rank in range(1, len(self.page.texts(".choice")) + 1):
            marked = self.page.texts(f".choice:nth-child({rank}) {marks}")
            self.assertEqual(bool(marked), rank > 1)
        classes = self.page.run(
            "return import('./page/difference.js').then(({markDifferences}) => "
            "markDifferences([...'axcef'], [...'abcdefg']).map(String))"
        )
        self.assertEqual(classes, ["", "differs", "", "gap-before", "gap-after"])

    def test_marks_the_words_that_a_problem_is_about(self) -> None:
        best = ".choice:first-child"
        self.page.ask(SENTENCE)
        self.assertEqual(self.page.texts(f"{best} :is(.doubtful, .problems)"), [])
        text = "zebras are eating the green grass today"
        self.page.ask(text)
        translation = self.translations(text)[0]
        self.assertEqual(self.page.texts(f"{best} .problems"), ["untranslated"])
        self.assertEqual(
            self.page.texts(f"{best} .doubtful"), translation["target_tokens"]
        )
        style = (
            "return getComputedStyle(document.querySelector('.doubtful')).outlineStyle"
        )
        self.assertEqual(self.page.run(style), "dotted")
        self.assertEqual(
            self.page.texts(f"{best} .confidence"),
            [f"{round(100 * translation['confidence'])}%"],
        )
        # A problem with only a place in the source marks the words that are linked to it.
        spans = [{"begin": 0, "end": 1}, {"begin": 2, "end": 3}]
        crossed = {
            "problems": [{"source_span": spans[0]}],
            "links": [{"source": 0, "target": 1}, {"source": 1, "target": 0}],
            "source_spans": spans,
            "target_spans": spans,
        }
        script = "return import('./page/doubts.js').then((m) => m.markDoubts(arguments[0], [[], []]))"
        self.assertEqual(self.page.run(script, crossed), [[], ["doubtful"]])

    def test_says_what_became_of_the_upstreams_answer(self) -> None:
        self.page.ask(SENTENCE)
        self.assertEqual(self.page.run("return upstream.textContent"), "")
        upstream = self.enterContext(HTTPServer(("127.0.0.1", 0), Upstream))
        threading.Thread(target=upstream.serve_forever).start()
        self.addCleanup(upstream.shutdown)
        self.open_own_server(
            f"--model=fr={self.folder / 'fr'}",
            f"--upstream=http://127.0.0.1:{upstream.server_port}",
        )
        for text, said in (
            ("red cat sees black zebra", r"answer was kept\.$"),
            ("black cat sees red book", r"answer was left out \(.*untranslated.*\)\.$"),
            ("dog sees book", "^Weft translated alone: the upstream .* gave an error"),
        ):
            self.page.ask(text)
            self.assertRegex(self.page.texts("#upstream")[0], said)
        self.page.choose("engine", "crf")
        self.assertIn("does not use the upstream", self.page.texts("#upstream")[0])

    def test_explains_each_feature_of_each_engine(self) -> None:
        self.page.ask(SENTENCE)
        for engine in ("crf", "combined"):
            self.page.choose("engine", engine)
            names = self.page.texts("#features tbody tr:not(.part) th")
            self.page.find("#features tbody th > *").send_keys(Keys.HOME)
            for name in names:
                (line,) = self.page.texts("#meaning")
                self.assertRegex(line, rf"^{name}: .{{10}}")
                self.assertNotIn("weighs with the others", line)
                self.page.press(Keys.DOWN)

    def test_copies_the_chosen_translation(self) -> None:
        self.page.ask(SENTENCE)
        self.page.find(".choice input").send_keys(Keys.DOWN)
        chosen = self.page.texts(".choice .text")[1]
        self.page.find("#copy").click()
        wait_until(lambda: self.page.texts("#copy") == ["Copied"], "the copy")
        self.page.paste("")
        self.page.press(Keys.CONTROL, "v")
        self.assertEqual(self.page.run("return text.value"), chosen)

    def test_a_feature_opens_into_its_values(self) -> None:
        self.page.ask(SENTENCE)
        self.assertEqual(self.page.texts(".part"), [])
        self.page.find("#features button").send_keys(Keys.SPACE)
        values = self.translations(SENTENCE)[0]["features"][0]["values"]
        for shown, value in zip(
            self.page.texts(".part :nth-child(2)"), values, strict=True
        ):
            self.assertAlmostEqual(number(shown), value, delta=0.0051)

    def test_shades_each_word_by_the_chosen_lm(self) -> None:
        self.page.ask("Red cat sees 12 zebras")
        for lm in ("word", "fullibm"):
            self.page.choose("lm", lm)
            tokens = self.weft(self.page.texts(".choice .text")[0], "lm", f"--lm={lm}")[
                "tokens"
            ][:-1]
            for words in (".target .word", ".choice:first-child .shaded"):
                shades = self.page.run(
                    "return [...document.querySelectorAll(arguments[0])].map((word) => "
                    "Number(getComputedStyle(word).backgroundColor.match(/([\\d.]+)\\)/)[1]))",
                    words,
                )
                for shade, token in zip(shades, tokens, strict=True):
                    self.assertAlmostEqual(
                        shade, 0.8 * min(1, token["log10"] / -6), delta=0.01
                    )
            self.assertIn("zebras", self.page.texts(".target .oov"))

    def test_scores_stay_with_their_words_where_the_lm_splits_otherwise(self) -> None:
        matched = self.page.run(
            "return import('./page/shading.js').then(({matchScores}) => matchScores(arguments[0], "
            "arguments[1].map((word, i) => ({word, log10: -i}))).map((score) => score?.log10))",
            ["Le", "%s", "de", "a/b", "et", "x", "y", "fin", "c-d"],
            [
                "le",
                "SPAN",
                "de",
                "a",
                "/",
                "b",
                "et",
                "xy",
                "fin",
                "c",
                "-",
                "d",
                "</s>",
            ],
        )
        self.assertEqual(matched, [0, -1, -2, -12, -6, None, None, -8, -30])

    def test_blocks_cover_both_sides_in_order_and_no_link_leaves_one(self) -> None:
        failures = self.page.run("""
            return import('./page/alignment.js').then(({cutIntoBlocks}) => {
              const failures = [];
              for (let bits = 0; bits < 1 << 12; ++bits) {  // Every alignment of 3 words with 4.
                const links = [...Array(12).keys()].filter((i) => bits >> i & 1)
                    .map((i) => ({source: i >> 2, target: i & 3}));
                const blocks = cutIntoBlocks(
                    {source_tokens: Array(3), target_tokens: Array(4), links, segmentation: []});
                const owners = (side) => blocks.flatMap((block, i) =>
                    Array(block[`${side}_end`] - block[`${side}_begin`]).fill(i));
                const [above, below] = [owners('source'), owners('target')];
                const joined = blocks.every((block, i) =>
                    block.source_begin === (blocks[i - 1]?.source_end ?? 0) &&
                    block.target_begin === (blocks[i - 1]?.target_end ?? 0));
                if (!joined || above.length !== 3 || below.length !== 4 ||
                    links.some((link) => above[link.source] !== below[link.target])) {
                  failures.push(links);
                }
              }
              return failures.slice(0, 3);
            });""")
        self.assertEqual(failures, [])

    def test_works_by_keyboard_alone(self) -> None:
        self.page.press(SENTENCE)  # The answer comes when the typing pauses.
        self.assertEqual(
            self.page.texts(".choice .text")[0], "chat rouge voit chien noir"
        )
        # Past four menus, two buttons and the list.
        for _ in range(8):
            self.page.press(Keys.TAB)
        self.page.press(Keys.RIGHT)
        self.assertRegex(
            self.page.texts(".readout")[0], r"^rouge comes from red: log10 .+-gram"
        )
        self.assertEqual(self.page.texts(".word.lit bdi"), ["red", "rouge"])

    def test_enter_does_not_submit_with_shift_or_in_an_input_method(self) -> None:
        self.page.press("cat", Keys.SHIFT, Keys.ENTER)
        self.assertEqual(self.page.run("return text.value"), "cat\n")
        script = (
            "return text.dispatchEvent(new KeyboardEvent('keydown', "
            "{key: 'Enter', isComposing: arguments[0], cancelable: true}))"
        )
        self.assertTrue(self.page.run(script, True))
        self.assertFalse(self.page.run(script, False))

    def test_right_to_left_and_cjk(self) -> None:
        for language, direction, first_words in (
            ("he", "rtl", "חתול אדום"),
            ("ja", "ltr", "猫 赤"),
        ):
            self.page.choose("model", language)
            self.page.ask(
                f"Tom {SENTENCE}"
            )  # A copied name does not set the direction.
            text = self.page.find(".choice .text")
            self.assertIn(first_words, self.page.texts(".choice .text")[0])
            self.assertEqual(text.value_of_css_property("direction"), direction)
            self.assertEqual(text.get_attribute("lang"), language)
            noun, adjective = first_words.split()
            self.assertLessEqual(
                {f"cat {noun}", f"red {adjective}"}, set(self.page.run(DRAWN_LINKS))
            )
            self.page.find(".target .word").send_keys(
                Keys.LEFT if direction == "rtl" else Keys.RIGHT
            )
            self.assertEqual(
                self.page.texts(".target :focus bdi"),
                self.page.texts(".target bdi")[1:2],
            )

    def test_a_long_sentence_wraps_on_a_narrow_dark_screen(self) -> None:
        light = self.page.find("body").value_of_css_property("background-color")
        self.page.emulate(320, scheme="dark")
        self.assertNotEqual(
            self.page.find("body").value_of_css_property("background-color"), light
        )
        text = " ".join([SENTENCE] * 40)
        self.page.ask(text)
        self.assert_draws(self.translations(text)[0])
        self.assertGreater(self.page.find(".blocks").size["height"], 2000)
        self.assert_fits_the_screen()
        self.page.ask("x" * 300)
        self.assert_fits_the_screen()

    def test_an_arpa_file_scores_and_predicts(self) -> None:
        self.page.choose("model", f"lm{MARKUP}")
        self.assertEqual(self.page.texts("#submit, #engine, #nbest"), ["Score"])
        self.page.ask("a")
        self.assertEqual(self.page.texts("#next bdi")[0], "b")
        self.page.find("#next button").click()
        self.page.settle()
        self.assertEqual(self.page.texts("#scored .word bdi"), ["a", "b", "</s>"])
        self.assertEqual(
            self.page.texts("#perplexity"), ["log10 \N{MINUS SIGN}1.50, perplexity 3.2"]
        )

    def test_markup_stays_text(self) -> None:
        def check(selector: str) -> None:
            self.assertIn(MARKUP, "".join(self.page.texts(selector)))
            self.assertEqual(
                self.page.run(
                    "return document.querySelectorAll('main :is(img, b)').length"
                ),
                0,
            )

        self.page.ask(f"cat {MARKUP}")
        self.assertIn("<b>x</b>", self.page.texts(".choice .text")[0])
        self.page.choose("model", "he")
        check(".choice .text")
        check(".source")
        self.page.find(".target .oov").click()
        check(".readout")
        self.page.choose("model", f"lm{MARKUP}")
        for place in ("#model", "#scored", "#next"):
            check(place)
        # This error lists the models' names.
        self.page.run("model.selectedOptions[0].value = 'gone'")
        self.page.ask("a")
        check("#error")

    def test_the_policy_refuses_markup_and_inline_script(self) -> None:
        for attempt in (
            "about.innerHTML = '<b>x</b>'",
            "document.createElement('script').text = '1'",
        ):
            refusal = self.page.run(
                f"try {{ {attempt} }} catch (error) {{ return error.message }}"
            )
            self.assertIn("Trusted", refusal)
        self.page.console()

    def test_a_stale_reply_is_ignored(self) -> None:
        for call in ("translate", "query-lm"):
            self.page.run(HOLD_NEXT_REPLY, call)
            self.page.paste("cat")
            self.page.find("#submit").click()
            wait_until(
                lambda: self.page.run("return release !== null"), "the first reply"
            )
            self.page.ask("dog")
            # Whatever it sets off in the page starts before this timer fires.
            calls = self.page.run(
                "let calls = 0; const real = fetch; window.fetch = () => ++calls; release();"
                "return new Promise((done) => setTimeout(() => done((window.fetch = real, calls))))"
            )
            self.assertEqual(calls, 0)
            self.assertEqual(self.page.texts(".source bdi, #error"), ["dog"])

    def test_errors_are_shown_plainly(self) -> None:
        limits = ["--max-sentence-tokens=3", "--max-lm-tokens=1", "--max-nbest=5"]
        server = self.open_own_server(f"--model=fr={self.folder / 'fr'}", *limits)
        self.page.ask("cat sees dog")
        self.assertRegex(self.page.texts("#error")[0], "not shaded.*max-lm-tokens is 1")
        self.assertEqual(self.page.texts(".choice .text")[0], "chat voit chien")
        self.page.ask(SENTENCE)
        expected = "A sentence has 5 tokens; the limit max-sentence-tokens is 3."
        self.assertEqual(self.page.texts("#error, .choice"), [expected])
        self.page.choose("nbest", "10")
        self.assertIn("max-nbest is 5", self.page.texts("#error")[0])
        self.page.ask(" ")
        self.assertEqual(self.page.texts("#error, .choice"), [])
        server.stop()
        self.page.ask("cat")
        self.assertEqual(self.page.texts("#error"), ["The server cannot be reached."])

    def test_asks_for_a_token_when_the_server_wants_one(self) -> None:
        self.assertEqual(self.page.texts("#sign-in"), [])
        tokens = self.folder / "tokens"
        tokens.write_text("first\n", encoding="utf-8")
        server = self.open_own_server(
            f"--model=lm={self.folder / 'lm.arpa'}", f"--token-file={tokens}"
        )
        self.assertEqual(
            self.page.texts("#error, #text"), ["This server needs a bearer token."]
        )
        for wrong, cause in (("guess", "token is wrong"), ("חתול", "ASCII")):
            self.page.press(wrong, Keys.ENTER)
            self.assertIn(cause, self.page.texts("#error")[0])
        self.page.press("first", Keys.ENTER)
        self.page.press("a", Keys.ENTER)
        self.assertEqual(
            self.page.texts("#sign-in, #error, #scored .word bdi"), ["a", "</s>"]
        )

        tokens.write_text("second\n", encoding="utf-8")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "reload 1 succeeded" in server.log(), "the reload")
        self.page.press(" b", Keys.ENTER)
        self.page.press("second", Keys.ENTER)
        self.assertEqual(
            self.page.texts("#error, #scored .word bdi"), ["a", "b", "</s>"]
        )


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]])
