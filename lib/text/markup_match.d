text / markup_match.o : text / markup_match.cc text / markup_match.h / tmp / wt / me / lib / text /
    tokenize / analyzer.h / tmp / wt / me / lib / text / tokenize / accelerator.h / tmp / wt / me /
    lib / text / pair_spool.h / tmp / wt / me / lib / base / memory / spool.h / tmp / wt / me /
    lib / text / tokenize / token.h / tmp / wt / me / lib / text / tokenize / escapes.h / tmp / wt /
    me / lib / text / tokenize / mapped_text.h / tmp / wt / me / lib / text / text_processor.h /
    tmp / wt / me / lib / base / storage / part.h / tmp / wt / me / lib / base / status.h / tmp /
    wt / me / lib / base / storage / array.h / tmp / wt / me / lib / text / alignment.h / tmp / wt /
    me / lib / text / tokenize / language.h / tmp / wt / me / lib / text / tokenize / markup.h /
    tmp / wt / me / lib / text / tokenize / numbers.h / tmp / wt / me / lib / text / tokenize /
    truecaser.h / tmp / wt / me / lib / text / vocabulary.h / tmp / wt / me / lib / base / storage /
    key_index.h / tmp / wt / me / lib / text / tokenize / spans.h / tmp / wt / me / lib / text /
    tokenize / subflows.h
