#include <algorithm>

#include "absl/strings/str_cat.h"
#include "io/normalize.h"
#include "tests/lib/text/toy_engine.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

TEST(InvisibleMarksAndTags, LeaveTheWordsOfATranslationTheSame) {
  const Texts sentences = {"Open the black cat's file now.", "We don't add 1,500.5 nm of salt!",
                           "Dr. Lee saw the \"well-known\" café, e.g. in Paris.",
                           "Save it (and the file) for us: now?"};
  const Texts marks = {"\u200E", "\u200F", "\u061C", "\u202A", "\u202C", "\u2066", "\u2069",
                       "\u2060", "\u00AD", "\u200C", "\u200D", "\uFEFF", "\u034F", "\uFE0F"};
  const std::vector<std::pair<std::string, std::string>> tags = {
      {"<b>", "</b>"}, {"<span class=\"a\">", "</span>"}, {"<g id=\"1\">", "</g>"}, {"<wbr>", ""}};
  const TextProcessor processor = Trained("en", "fr", SmallCorpus());
  Random random(11);
  for (int round = 0; round < 4000; ++round) {
    const std::string& sentence = sentences[random.Below(sentences.size())];
    Texts pieces = {""};
    for (size_t at = 0; at < sentence.size(); at += pieces.back().size())
      pieces.push_back(sentence.substr(at, CharacterAt(sentence, at).size));
    const auto place = [&] { return random.Below(pieces.size()); };
    for (size_t count = random.Below(4); count > 0; --count)
      pieces[place()] += marks[random.Below(marks.size())];
    std::vector<size_t> places(2 * random.Below(3));
    std::generate(places.begin(), places.end(), place);
    std::sort(places.begin(), places.end());
    for (size_t i = 0; i < places.size(); i += 2) {
      const auto& [open, close] = tags[random.Below(tags.size())];
      pieces[places[i]] += open;
      pieces[places[i + 1]] += close;
    }
    const std::string text = absl::StrJoin(pieces, "");
    SCOPED_TRACE(text);
    ASSERT_EQ(processor.Tokenize(Side::kSource, text), processor.Tokenize(Side::kSource, sentence));
    const FinishedText out = RunThrough(processor, text);
    ASSERT_EQ(out.target_tokens, RunThrough(processor, sentence).target_tokens);
    ASSERT_EQ(Occurrences(out.text, "<"), Occurrences(text, "<"));
  }
}

TEST(InvisibleMarks, StayWhereTheySpellOrIsolate) {
  EXPECT_EQ(Split("fa", "\u200Fمی\u200Cرود"), "می\u200Cرود");
  EXPECT_EQ(Split("hi", "क्\u200Dष"), "क्\u200Dष");
  EXPECT_EQ(Split("en", "❤\uFE0F 1\uFE0F\u20E3"), "❤\uFE0F 1\uFE0F\u20E3");
  EXPECT_EQ(InFrench("O\u200Bpen the\u200Bfile"), "Ouvrir le fichier");
  EXPECT_EQ(InFrench("Open \u2068{name}\u2069 now. \u2066The cat\u2069"),
            "Ouvrir \u2068{name}\u2069 maintenant. Le chat");
}

TEST(CombiningMarks, AreNotSortedByTheThousand) {
  std::string heap = " a";
  for (int i = 0; i < 1000; ++i) heap += "\u0301\u0323";
  EXPECT_EQ(Normalize("e\u0301" + heap + " e\u0301"), "é" + heap + " é");
  EXPECT_EQ(Split("en", "e\u0301" + heap + " e\u0301"), "é" + heap + " é");
}

TEST(Digits, OfAnyScriptBecomeTheTargets) {
  EXPECT_EQ(Forced("ja", "en", "１２．５バイト", "１２ ５ ． bytes", "0-0 2-1 1-2 3-3"),
            "12.5 bytes");
  EXPECT_EQ(Forced("ja", "de", "３，０００バイト", "Bytes", "3-0"), "3.000 Bytes");
  EXPECT_EQ(Forced("ja", "en", "１０：３０", "１０ ： ３０", "0-0 1-1 2-2"), "10:30");
  EXPECT_EQ(Forced("hi", "en", "में ४५ पृष्ठ", "has ४५ pages", "0-0 1-1 2-2"), "Has 45 pages");
  EXPECT_EQ(Forced("fa", "en", "نسخه ۱.۲.۳", "version ۱.۲.۳", "0-0 1-1"), "Version 1.2.3");
  EXPECT_EQ(Forced("ar", "en", "٥٠٪", "٥٠ ٪", "0-0 1-1"), "50%");
}

TEST(Digits, OfTimesAndListsKeepTheirSense) {
  EXPECT_EQ(InFrench("open 8.45 to 9.30 pm and 7.05am"), "ouvrir 8.45 to 9.30 pm et 7.05am");
  EXPECT_EQ(InFrench("open at 10.30, add 10.30 kg"), "ouvrir at 10.30, ajoutez 10,30 kg");
  EXPECT_EQ(Forced("en", "de", "0.5, 1, 2", "0.5 , 1 , 2", "0-0 1-1 2-2 3-3 4-4"), "0,5; 1; 2");
}

TEST(Sentences, EndInEveryScript) {
  EXPECT_EQ(Split("el", "Τι; Ναι\u037E Όχι"), "Τι ; / Ναι ; / Όχι");
  EXPECT_EQ(Split("en", "What; Yes"), "What ; Yes");
  EXPECT_EQ(Split("hy", "Այո։ Ոչ"), "Այո ։ / Ոչ");
}

TEST(Hebrew, AnAbbreviationIsOneWord) {
  EXPECT_EQ(Split("he", "תנ\"ך וח״כים וכו' ב\"שלום\""), "תנ\"ך וח״כים וכו' ב “ שלום ”");
  EXPECT_EQ(Forced("en", "he", "report", "דו\"ח", "0-0"), "דו\"ח");
  EXPECT_EQ(Forced("en", "he", "report", "דו “ ח", "0-0 0-1 0-2"), "דו\"ח") << "an older model";
}

TEST(Accelerators, WorkInScriptsWithoutCapitals) {
  const TextProcessor processor = Trained("en", "ar", {{"_Open", "ا_فتح"}, {"_Send", "أ_رسل"}});
  EXPECT_EQ(processor.Tokenize(Side::kTarget, "ا_فتح"), Texts{"افتح"});
  for (const std::string learnt : {"افتح", "ا_فتح"}) {
    const TranslatedSentence word = {{learnt}, {{0, 0}}};
    EXPECT_EQ(processor.Finish(processor.Prepare("Open"), {word}).text, "افتح");
    EXPECT_EQ(processor.Finish(processor.Prepare("_Open"), {word}).text, "_افتح");
  }
}

}  // namespace
}  // namespace weft
