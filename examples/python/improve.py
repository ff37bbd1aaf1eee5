"""Translates standard input with a Hugging Face model, and has Weft fit that to its domain.

pip install ./client/python transformers torch
python improve.py --load model < test.en > test.fr
"""

import argparse
import itertools
import sys
from collections.abc import Iterable, Iterator

import weft
from transformers import AutoModelForSeq2SeqLM, AutoTokenizer


def neural_hints(
    texts: Iterable[str], name: str, prefix: str, count: int
) -> Iterator[list[weft.Hint]]:
    """The model's `count` best translations of each text, with their scores."""
    tokenizer = AutoTokenizer.from_pretrained(name)
    model = AutoModelForSeq2SeqLM.from_pretrained(name)
    for text in texts:
        if not text.strip():
            yield []
            continue
        inputs = tokenizer(prefix + text, return_tensors="pt")
        output = model.generate(
            **inputs,
            num_beams=max(count, 2),
            num_return_sequences=count,
            max_new_tokens=3 * inputs.input_ids.shape[1],
            output_scores=True,
            return_dict_in_generate=True,
        )
        translations = tokenizer.batch_decode(
            output.sequences, skip_special_tokens=True
        )
        yield list(map(weft.Hint, translations, output.sequences_scores.tolist()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--load", required=True, help="a Weft model of your own text")
    parser.add_argument("--weights", help="from weft-train tune --model --hints")
    parser.add_argument("--neural", default="google-t5/t5-small")
    parser.add_argument("--prefix", default="translate English to French: ")
    parser.add_argument("--hints", type=int, default=8)
    args = parser.parse_args()

    weights = weft.read_weights(args.weights) if args.weights else {}
    texts, again = itertools.tee(line.rstrip("\n") for line in sys.stdin)
    hints = neural_hints(again, args.neural, args.prefix, args.hints)
    with weft.load(args.load) as client:
        for translation in client.translate(
            texts, hints, weights=weights, text_only=True
        ):
            print(translation.text)


if __name__ == "__main__":
    main()
