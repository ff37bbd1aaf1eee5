// N-best lists with their references, weights and named values, links, segmentations, gold links.

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "align/gold_links.h"
#include "decode/weights_file.h"
#include "nbest/reader.h"
#include "nbest/references.h"
#include "nbest/writer.h"
#include "tests/fuzz/fuzz.h"
#include "text/tokens.h"

namespace weft {
namespace {

LineReader LinesAsWritten(absl::string_view bytes) {
  InputOptions options;
  options.normalize = false;
  return LineReader::FromBytes("input", std::string(bytes), options);
}

struct ListRead {
  std::vector<NBestEntry> entries;
  std::string trailer;
  bool as_written = true;  // False for a list that is given back in Moses' format.
};

absl::StatusOr<ListRead> ReadWholeList(absl::string_view bytes, const NBestOptions& options = {}) {
  NBestReader reader(LinesAsWritten(bytes), options);
  ListRead list;
  for (NBestEntry entry;;) {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader.Next(entry));
    if (!more) break;
    list.entries.push_back(entry);
  }
  list.trailer = reader.trailer();
  list.as_written =
      reader.format() == ListFormat::kMoses || reader.format() == ListFormat::kFairseq;
  return list;
}

std::string Rewritten(const ListRead& list, absl::Span<const NamedValues> added) {
  std::string text;
  for (const NBestEntry& entry : list.entries) {
    AppendWithFeatures(entry, added, std::nullopt, text += entry.preamble);
  }
  return text + list.trailer;
}

// As `weft score` does it: a feature is added to each hypothesis, and nothing else changes.
void CheckAddingAFeature(absl::string_view bytes, const ListRead& list, int per_sentence) {
  std::string lines;
  for (LineReader reader = LinesAsWritten(bytes); reader.Next();) {
    absl::StrAppend(&lines, reader.line(), "\n");
  }
  FUZZ_CHECK(!list.as_written || Rewritten(list, {}) == lines);
  NBestOptions options;
  options.per_sentence = list.as_written ? per_sentence : 0;
  const ListRead again =
      Must(ReadWholeList("\uFEFF" + Rewritten(list, {{"Added", {-1.5}}}), options));
  FUZZ_CHECK(again.entries.size() == list.entries.size());
  for (size_t i = 0; i < list.entries.size(); ++i) {
    const NBestEntry& entry = again.entries[i];
    FUZZ_CHECK(entry.id == list.entries[i].id);
    FUZZ_CHECK(!list.as_written || entry.target.text == list.entries[i].target.text);
    FUZZ_CHECK(FindNamedValues(entry.features, "Added") != nullptr);
  }
}

// As `weft translate --nbest` writes it, whatever the text.
void CheckFormatting(const NBestEntry& entry) {
  NBestOptions options;
  options.join_subwords = false;
  const std::string line = FormatMosesLine(entry.id, entry.target.text, {{"LM", {-1}}}, -2,
                                           entry.segmentation, entry.links);
  const NBestEntry again = Must(ReadWholeList("\uFEFF" + line, options)).entries.at(0);
  FUZZ_CHECK(again.id == entry.id && again.total == -2 && again.links == entry.links);
  FUZZ_CHECK(again.target.tokens == SplitTokens(entry.target.text).size());
}

void FuzzNBestList(absl::string_view bytes) {
  NBestOptions options;
  options.per_sentence = static_cast<int>(bytes.size() % 3);
  absl::StatusOr<ListRead> list = ReadWholeList(bytes, options);
  options.keep_features = false;
  FUZZ_CHECK(ReadWholeList(bytes, options).status() == list.status());
  if (!Accepted(list.status(), "input")) return;
  CheckAddingAFeature(bytes, *list, options.per_sentence);
  for (NBestEntry& entry : list->entries) {
    CheckFormatting(entry);
    const JoinedText source = JoinSubwords(entry.source.value_or("a b@@ c d e@@ f@@ g h"));
    if (!Accepted(AlignToWords(source, entry))) continue;
    const size_t source_size = SplitTokens(source.text).size();
    const size_t target_size = SplitTokens(entry.target.text).size();
    FUZZ_CHECK(CheckLinks(entry.links, source_size, target_size).ok());
    FUZZ_CHECK(CheckSegmentation(entry.segmentation, source_size, target_size).ok());
  }
}

void FuzzReferences(absl::string_view input) {
  const std::string path = ScratchFile("reference", SplitFiles(input).second);
  const absl::StatusOr<References> references = References::Read({path, path}, "");
  if (!Accepted(references.status(), path)) return;
  NBestReader reader(LinesAsWritten(SplitFiles(input).first), {});
  const auto take = [&](std::vector<NBestEntry>& list) {
    FUZZ_CHECK(list.front().id == list.back().id);
    FUZZ_CHECK(references->sentences.at(list.front().id).size() == 2);
    return absl::OkStatus();
  };
  Accepted(ForEachList(reader, *references, take), "input");
}

void FuzzWeights(absl::string_view bytes) {
  LineReader lines = LinesAsWritten(bytes);
  const absl::StatusOr<Weights> weights = ReadWeights(lines);
  if (!Accepted(weights.status(), "input")) return;
  const std::string text = FormatWeights(*weights);
  lines = LinesAsWritten("\n" + text);
  FUZZ_CHECK(FormatWeights(Must(ReadWeights(lines))) == text);
}

// A field of a list's line, read as each thing that it might be.
void FuzzField(absl::string_view text) {
  if (const absl::StatusOr<Links> links = ParseLinks(text); Accepted(links.status())) {
    FUZZ_CHECK(Must(ParseLinks(FormatLinks(*links))) == *links);
  }
  if (const absl::StatusOr<Segmentation> all = ParseSegmentation(text); Accepted(all.status())) {
    FUZZ_CHECK(Must(ParseSegmentation(FormatSegmentation(*all))) == *all);
  }
  if (const absl::StatusOr<ParsedValues> all = ParseNamedValues(text); Accepted(all.status())) {
    for (const NamedValues& feature : all->features) {
      std::string written;
      AppendNamedValues(feature.name, feature.values, LabelStyle::kMoses, written);
      const NamedValues again = Must(ParseNamedValues(written)).features.at(0);
      FUZZ_CHECK(again.name == feature.name && again.values.size() == feature.values.size());
    }
  }
}

void FuzzGoldLinks(absl::string_view bytes) {
  static const ParallelCorpus corpus = {MakeCorpus({"a b c", "d", ""}),
                                        MakeCorpus({"a b", "c d e", "f"})};
  const std::string path = ScratchFile("gold", bytes);
  const absl::StatusOr<std::vector<GoldLinks>> gold = ReadGoldLinks(path, corpus);
  if (!Accepted(gold.status(), path)) return;
  std::vector<Links> sure;
  for (const GoldLinks& links : *gold) sure.push_back(links.sure);
  FUZZ_CHECK(gold->size() <= corpus.size() && CompareWithGold(sure, *gold).error_rate == 0);
}

}  // namespace

void FuzzLists(absl::string_view input) {
  constexpr std::array kParsers = {FuzzNBestList, FuzzReferences, FuzzWeights, FuzzField,
                                   FuzzGoldLinks};
  const size_t choice = TakeChoice(input, kParsers.size());
  kParsers[choice](input);
}

}  // namespace weft
