#include "text/text_processor.h"

#include <algorithm>
#include <iostream>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/random.h"
#include "tests/lib/text/toy_engine.h"
#include "tests/support/read_corpus.h"
#include "tests/support/support.h"
#include "text/tokens.h"

namespace weft {
namespace {

TEST(Tokenizing, FollowsTheLanguage) {
  EXPECT_EQ(Split("en", "Dr. Lee’s well-known 'R&D' isn't 1,000.5%, e.g. at 10:30…"),
            "Dr. Lee 's well-known ‘ R&D ’ isn 't 1,000.5 % , e.g. at 10:30 ...");
  EXPECT_EQ(Split("fr-CA", "«\u00A0L’homme qu'il voit\u202F?\u00A0» M. Roy a 3,5\u00A0€."),
            "“ L' homme qu' il voit ? ” / M. Roy a 3,5 € .");
  EXPECT_EQ(Split("de", "Am 3. Mai sagt er »ja« bzw. „nein“."),
            "Am 3. Mai sagt er “ ja ” bzw. “ nein ” .");
  EXPECT_EQ(Split("ja", "私は学生です。猫とiPhone"), "私 は 学生 です 。 / 猫 と iPhone");
  EXPECT_EQ(Split("zh", "我们喜欢音乐。"), "我们 喜欢 音乐 。");
  EXPECT_EQ(Split("th", "ฉันกินข้าว"), "ฉัน กิน ข้าว");
  EXPECT_EQ(Split("xx", "a👨‍👩‍👧🇫🇷🇩🇪"),
            "a 👨‍👩‍👧 🇫🇷 🇩🇪");
  EXPECT_EQ(Split("en",
                  "a\u2028b\xC2\x85"
                  "c\rd\fe\vf"),
            "a b c d e f");
}

TEST(Tokenizing, FindsSentences) {
  EXPECT_EQ(Split("en", "He said \"No.\" Then J. Doe left! See No. 5, etc. Why? because"),
            "He said “ No . ” / Then J. Doe left ! / See No. 5 , etc. / Why ? because");
  EXPECT_EQ(Split("en", "Name\tSize\nthis long line of text was only\n wrapped<p>New"),
            "Name / Size / this long line of text was only wrapped / New");
}

TEST(Tokenizing, ProtectsSpansAndNothingElse) {
  for (const std::string span : {"%s",
                                 "%1$s",
                                 "%-*.3lu",
                                 "%(name)s",
                                 "%<PRIu64>",
                                 "%d%%",
                                 "%1",
                                 "%@",
                                 "%PRODUCTNAME",
                                 "%NAME%",
                                 "%s/%s.lock",
                                 "{0}",
                                 "{}",
                                 "{{user.name}}",
                                 "{{ a | b }}",
                                 "${HOME}",
                                 "$(ARG1)",
                                 "$name$",
                                 "$1",

                                 "https://example.com/a_(b)?c=d&e=%20#f",
                                 "www.example.com",
                                 "a.b+c@example.co.uk",
                                 "/usr/local/bin",
                                 "~/.config/a.conf",
                                 "../x",
                                 "src/main.cc",
                                 "C:\\Program Files\\App\\a.exe",
                                 "\\\\host\\share",
                                 "notes.txt",
                                 "--dry-run",
                                 "&brandName;",
                                 ":name",
                                 "[[user]]",
                                 "<%= user %>",
                                 "<span translate=\"no\">the <span>cat</span></span>",
                                 "<b class=\"x notranslate\">the cat</b>",
                                 "[code]the cat[/code]",
                                 "``the `cat` x``",
                                 "<file>",
                                 "<s>",
                                 "</s>",
                                 "<unk>",
                                 "<a b=\"c\">",
                                 "<code>the cat</code>",
                                 "`the cat`"}) {
    EXPECT_EQ(Split("en", absl::StrCat("See (", span, "), or ", span, ".")), "See ( # ) , or # .")
        << span;
    EXPECT_EQ(InFrench("The cat " + span + " NOW"), "Le chat " + span + " MAINTENANT");
  }
  EXPECT_EQ(Split("en", "and/or 50%off $25 a<b, 5 % d"), "and / or 50 % off $ 25 a < b , 5 % d");
  EXPECT_EQ(Trained("en", "fr", {{"It is $5.", "C'est 5 dollars."}}).Tokenize(Side::kSource, "$5"),
            (Texts{"$", "5"}));
}

TEST(Tokenizing, TruecasesAndScoresMosesTextAlike) {
  const TextProcessor processor = Trained("en", "fr", SmallCorpus());
  EXPECT_EQ(processor.Tokenize(Side::kSource, "The US saw us in paris. Zork: The Cat"),
            (Texts{"the", "US", "saw", "us", "in", "Paris", ".", "Zork", ":", "the", "cat"}));
  const Texts tokens = processor.Tokenize(Side::kTarget, "L’homme dit : « Paris [est] ici ! »");
  const std::string moses = "l&apos; homme dit : &quot; paris &#91; est &#93; ici ! &quot;";
  EXPECT_EQ(processor.TokenizeForScoring(Side::kTarget, moses), tokens);
  EXPECT_EQ(processor.TokenizeForScoring(Side::kSource, "don &apos;t"), (Texts{"don", "'t"}));
  TokenBatch batch;
  processor.AppendForScoring(Side::kTarget, moses, batch);
  EXPECT_EQ(Texts(batch.tokens.begin(), batch.tokens.end()), tokens);
}

TEST(TokenizedText, PassesThroughUntouched) {
  const std::string text = "The &apos; <b> %s |||  <s> e\u0301 . Next";
  const Texts tokens = {"The", "&apos;", "<b>", "%s", "|||", "<s>", "é", ".", "Next"};
  const TextProcessor processor;
  EXPECT_EQ(processor.TokenizeForScoring(Side::kSource, text), tokens);
  EXPECT_EQ(RunThrough(processor, text).text, absl::StrJoin(tokens, " "));
  EXPECT_FALSE(RunThrough(processor, text).edited);
  EXPECT_EQ(RunThrough(processor, "the cat Cat", {{"cat", "gros  Minou"}}).text,
            "le gros Minou Cat");
  TokenBatch batch;
  processor.AppendForScoring(Side::kTarget, "a b", batch);
  EXPECT_TRUE(batch.storage.empty());
  processor.AppendForScoring(Side::kTarget, "e\u0301", batch);
  EXPECT_EQ(Texts(batch.tokens.begin(), batch.tokens.end()), (Texts{"a", "b", "é"}));
}

TEST(Finishing, WritesAsTheCorpusOrElseTheLanguageDoes) {
  EXPECT_EQ(InFrench("The cat: \"The file!\" It's (now) a=b, x - y, file(s)?"),
            "Le chat : « Le fichier !\u00A0» It’s (maintenant) a=b, x - y, fichier(s) ?");
  EXPECT_EQ(InFrench("x != 0...1 '%s'%s"), "x != 0...1 '%s'%s");
  const Texts tokens = {"il", "dit", ":", "“", "l'", "eau", ",", "etc.", ".", "”"};
  EXPECT_EQ(Trained("en", "fr").Detokenize(tokens), "Il dit\u00A0: «\u00A0l'eau, etc.\u00A0»");
  EXPECT_EQ(Trained("en", "fr", {{"", "Non: \"oui.\""}}).Detokenize(tokens),
            "Il dit: \"l'eau, etc.\"");
  EXPECT_EQ(Trained("en", "de").Detokenize({"“", "ja", "”", "!"}), "„Ja“!");
  EXPECT_EQ(Trained("en", "ja").Detokenize({"私", "は", "New", "York", "へ", "。"}),
            "私はNew Yorkへ。");
  EXPECT_EQ(Trained("en", "tr").Detokenize({"iyi", "."}), "İyi.");
}

TEST(Finishing, RestoresCase) {
  EXPECT_EQ(InFrench("the cat"), "le chat");
  EXPECT_EQ(InFrench("ADD 5 nM OF SALT NOW."), "AJOUTEZ 5 nM DE SEL MAINTENANT.");
  EXPECT_EQ(InFrench("Add 5 nM of the FILE."), "Ajoutez 5 nM de le FICHIER.");
  EXPECT_EQ(InFrench("Press Save now"), "Appuyez sur Enregistrer maintenant");
  EXPECT_EQ(InFrench("Press <b>Save</b>"), "Appuyez sur <b>Enregistrer</b>");
  EXPECT_EQ(InFrench("Black Cat"), "Chat noir");
  EXPECT_EQ(InFrench("PRESS"), "APPUYEZ SUR");
  EXPECT_EQ(InFrench("iPhone and Zork"), "iPhone et Zork");
}

TEST(Finishing, KeepsLayoutAndData) {
  EXPECT_EQ(InFrench(""), "");
  EXPECT_EQ(InFrench(" \t"), "");
  EXPECT_EQ(InFrench("<br/>"), "<br/>");
  EXPECT_EQ(InFrench("  The cat.  The file.\n\n\tNow\n"),
            "  Le chat.  Le fichier.\n\n\tMaintenant\n");
  EXPECT_EQ(InFrench("the cat and the cat and the file\n  and the salt"),
            "le chat et le chat et le fichier\n  et le sel");
  for (const std::string data : {"|", "|||", "[]", "(((", "⟦span⟧", "\xFF"}) {
    EXPECT_EQ(InFrench("the cat " + data), "le chat " + data);
  }
}

TEST(Finishing, TagsFollowTheirWords) {
  EXPECT_EQ(Split("en", "Press <b>Save</b> now"), "Press Save now");
  EXPECT_EQ(InFrench("Press <b>Save</b> now"), "Appuyez sur <b>Enregistrer</b> maintenant");
  EXPECT_EQ(InFrench("The <a href=\"x.html\">black</a> <i>cat</i>."),
            "Le <i>chat</i> <a href=\"x.html\">noir</a>.");
  EXPECT_EQ(InFrench("<b>Black</b> cat <img src='a'/> now"),
            "Chat <b>noir</b> <img src='a'/> maintenant");
  EXPECT_EQ(InFrench("<p>The <b><i>cat</i>. The</b> file.</p>"),
            "<p>Le <b><i>chat</i>. Le</b> fichier.</p>");
}

TEST(Finishing, MovesAccelerators) {
  EXPECT_EQ(InFrench("_Open the file"), "_Ouvrir le fichier");
  EXPECT_EQ(InFrench("Open the f_ile"), "Ouvr_ir le fichier");
  EXPECT_EQ(InFrench("_Black %A_B"), "%A_B _noir");
  EXPECT_EQ(InFrench("open %_d"), "ouvrir %_d");
  EXPECT_EQ(InFrench("open file_name"), "ouvrir file_name");
  EXPECT_EQ(InFrench("&Open the file"), "&Ouvrir le fichier") << "the corpus has only _";
  EXPECT_EQ(InFrench("Open the ~file"), "Ouvrir le ~fichier");
  EXPECT_EQ(InFrench("Sa&ve"), "&Enregistrer");
  EXPECT_EQ(InFrench("&amp;Open"), "&amp;Ouvrir");
  EXPECT_EQ(InFrench("open R&D, AT&T and ~5"), "ouvrir R&D, AT&T et ~5");
  EXPECT_EQ(Split("en", "_private and user_id"), "_private and user_id");
}

TEST(Finishing, ForcesTerms) {
  const TextProcessor processor = Must(TextProcessor::Load(
      SaveAndOpen(Trained("en", "fr", SmallCorpus(),
                          {{"cat", "minou"}, {"black cat", "Félix l'Ancien"}, {"US", "É.-U."}}))));
  EXPECT_EQ(RunThrough(processor, "Cat, the black cat, us and the US").text,
            "Minou, le Félix l'Ancien, us et le É.-U.");
  EXPECT_EQ(RunThrough(processor, "the black cat", {{"cat", "eChat++"}}).text, "le eChat++ noir");
  EXPECT_EQ(InFrench("Open Yahoo! Mail now", {{"Yahoo! Mail", "Y!Courrier"}}),
            "Ouvrir Y!Courrier maintenant");
  const ForcedSpan span = processor.Prepare("the cat").sentences.at(0).forced.at(0);
  EXPECT_EQ(std::tie(span.begin, span.end, span.target), std::make_tuple(1, 2, Texts{"minou"}));
  EXPECT_TRUE(FailsWith(TextProcessor::Train({"en", "fr", false}, {}, {{"cat", " "}}, 1), {"cat"}));
}

TEST(Finishing, OnlyNumberedPlaceholdersChangePlaces) {
  const TextProcessor processor = Trained("en", "fr");
  const TranslatedSentence swapped = {{"⟦span⟧", "de", "⟦span⟧"}, {{2, 0}, {1, 1}, {0, 2}}};
  const FinishedText numbered = processor.Finish(processor.Prepare("%1$s x %2$d"), {swapped});
  EXPECT_EQ(numbered.text, "%2$d de %1$s");
  EXPECT_EQ(numbered.target_tokens, (Texts{"%2$d", "de", "%1$s"}));
  EXPECT_FALSE(numbered.edited);
  const FinishedText plain = processor.Finish(processor.Prepare("%s x %d"), {swapped});
  EXPECT_EQ(plain.text, "%s de %d");
  EXPECT_TRUE(plain.edited);
}

struct RandomText {
  explicit RandomText(Random& random) {
    Texts open;
    for (size_t i = 0, size = 1 + random.Below(25); i < size; ++i) {
      const std::string id = absl::StrCat(10 + i);
      const Texts spans = {"{v" + id + "}", "%" + id + "$s", "http://h/" + id, "<x" + id + "/>"};
      const Texts fillers = {"the", "cat", "FILE", ",", ". The", "\"", "/", "\n"};
      const size_t choice = random.Below(9);
      if (choice == 0) {
        text += once.emplace_back(spans[random.Below(spans.size())]);
      } else if (choice == 1) {
        text += ordered.emplace_back("%" + id + "d");
      } else if (choice == 2) {
        terms.push_back({"w" + id, once.emplace_back("term" + id + "X")});
        text += terms.back().source;
      } else if (choice <= 4) {
        text += once.emplace_back("<t" + id + ">");
        open.push_back(once.emplace_back("</t" + id + ">"));
      } else if (choice == 5 && !open.empty()) {
        text += open.back();
        open.pop_back();
      } else {
        text += fillers[random.Below(fillers.size())];
      }
      text += " ";
    }
    text += absl::StrJoin(open.rbegin(), open.rend(), "");
  }

  std::string text;
  Texts once;
  Texts ordered;
  std::vector<Term> terms;
};

bool IsWellFormed(const std::string& text) {
  Texts open;
  for (size_t at = 0; (at = text.find('<', at)) != std::string::npos; ++at) {
    const std::string tag = text.substr(at + 1, 4);
    if (tag[0] == 't') {
      open.push_back("/" + tag.substr(0, 3));
    } else if (tag[0] != 'x') {
      if (open.empty() || open.back() != tag) return false;
      open.pop_back();
    }
  }
  return open.empty();
}

TEST(Finishing, KeepsItsPromisesWhateverTheEngineDoes) {
  const TextProcessor processor = Trained("en", "fr", SmallCorpus());
  Random random(3);
  for (int round = 0; round < 3000; ++round) {
    const RandomText input(random);
    const PreparedText prepared = processor.Prepare(input.text, input.terms);
    std::vector<TranslatedSentence> translations;
    translations.reserve(prepared.sentences.size());
    for (const PreparedSentence& sentence : prepared.sentences)
      translations.push_back(Mangle(sentence, random));
    const FinishedText out = processor.Finish(prepared, translations);
    SCOPED_TRACE(input.text + "\n" + out.text);
    for (const std::string& part : input.once) ASSERT_EQ(Occurrences(out.text, part), 1) << part;
    size_t at = 0;
    for (const std::string& part : input.ordered) {
      ASSERT_EQ(Occurrences(out.text, part), 1) << part;
      ASSERT_NE(at = out.text.find(part, at), std::string::npos) << part;
    }
    ASSERT_EQ(Occurrences(absl::AsciiStrToLower(out.text), "span"), 0);
    ASSERT_TRUE(Occurrences(input.text, "<") == 0 || IsWellFormed(out.text));
    ASSERT_OK(CheckLinks(out.links, out.source_tokens.size(), out.target_tokens.size()));
  }
}

TEST(Finishing, LosesNothingOfAnyText) {
  const Texts pieces = {"<",  ">",    "</",   "b",  "<b>", "</b>", "%",
                        "q",  "{",    "}",    "$",  "1",   "'",    "\"",
                        ".",  " ",    " ",    "\n", "/",   "\\",   "@",
                        "日", "É",    "&",    ";",  "-",   "(",    ")",
                        ":",  "<br>", "\xFF", "?",  "#",   "`",    std::string(1, '\0')};
  // Spacing, case and quotation style may change, and ".." may shrink.
  const auto essence = [](const std::string& text) {
    std::string kept = absl::StrReplaceAll(absl::AsciiStrToLower(text),
                                           {{" ", ""}, {"\n", ""}, {".", ""}, {"É", "é"}});
    std::sort(kept.begin(), kept.end());
    return kept;
  };
  const TextProcessor processor = Trained("en", "en");
  Random random(4);
  for (int round = 0; round < 5000; ++round) {
    std::string text;
    for (size_t size = random.Below(20); size > 0; --size)
      text += pieces[random.Below(pieces.size())];
    // One escape among raw marks has them all escaped.
    if (Occurrences(text, "''") + Occurrences(text, "\\'") + Occurrences(text, "\\\"") > 0)
      continue;
    ASSERT_EQ(essence(RunThrough(processor, text).text), essence(text)) << text;
  }
}

TEST(TextProcessor, IsTheSameWithAnyNumberOfThreads) {
  std::vector<TextPair> pairs;
  for (int i = 0; i < 600; ++i) {
    pairs.push_back(SmallCorpus()[i % 5]);
    absl::StrAppend(&pairs.back().target, i % 2 == 0 ? " mot" : " Mot", i / 2);
  }
  const TempDir folder;
  std::vector<uint64_t> checksums;
  for (const int threads : {1, 3}) {
    const PartWriter part = Must(PartWriter::Create(folder.Path(absl::StrCat(threads))));
    Must(TextProcessor::Train({"en", "fr", false}, pairs, {}, threads)).Save(part);
    checksums.push_back(Must(part.Finish()).checksum);
  }
  EXPECT_EQ(checksums[0], checksums[1]);
}

// An engine that copies shows what tokenising and truecasing alone cost.
TEST(TextProcessor, RoundTripsRealText) {
  WEFT_REQUIRE_SHARED_DATA();
  for (const auto& [language, least] : std::map<std::string, double>{{"en", 0.97}, {"fr", 0.87}}) {
    const std::string train = SharedData("ted-raw-en-fr/train." + language + ".gz");
    const TextProcessor processor =
        Trained(language, language, Must(ReadLinePairs(train, train)).pairs);
    const Texts lines = Must(ReadLines(SharedData("ted-raw-en-fr/dev." + language + ".gz")));
    size_t same = 0;
    for (const std::string& line : lines) {
      const PreparedText prepared = processor.Prepare(line);
      std::vector<TranslatedSentence> copies;
      for (const PreparedSentence& sentence : prepared.sentences) {
        TranslatedSentence& copy = copies.emplace_back(TranslatedSentence{sentence.tokens, {}});
        for (int i = 0; i < static_cast<int>(copy.tokens.size()); ++i) copy.links.push_back({i, i});
      }
      same += processor.Finish(prepared, copies).text == line ? 1 : 0;
    }
    std::cout << language << ": " << same << " of " << lines.size()
              << " lines come back the same\n";
    EXPECT_GE(same, least * lines.size());
  }
}

}  // namespace
}  // namespace weft
