#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "io/line_reader.h"
#include "tests/support/process.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

// The commands of docs/models/word-by-word.md. They print each arc of the best path, then its final
// state.
constexpr char kStockDecoder[] = R"(cd "$0"
awk 'NR == FNR { known[$1]; next }
     { for (i = 1; i <= NF; i++) print i - 1, i, ($i in known ? $i : "<unk>"); print NF }' source.syms - |
  fstcompile --acceptor --keep_isymbols --isymbols=source.syms | fstcompose - transducer.fst |
  fstshortestpath | fsttopsort | fstprint)";

struct StockTranslation {
  std::string text;
  double cost = 0;
};

StockTranslation DecodeWithOpenFst(const std::string& folder, const std::string& sentence) {
  const Outcome outcome =
      Process({"bash", "-o", "pipefail", "-c", kStockDecoder, folder}, sentence + "\n").Wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const std::vector<std::string> source = SplitTokens(sentence);
  size_t read = 0;
  std::vector<std::string> words;
  double total = 0;
  for (const absl::string_view line : absl::StrSplit(outcome.out, '\n')) {
    const std::vector<std::string> fields = SplitTokens(line);
    double cost = 0;
    if (fields.size() % 3 == 2 && absl::SimpleAtod(fields.back(), &cost)) total += cost;
    if (fields.size() < 4) continue;
    if (fields[2] != "<eps>") ++read;
    if (fields[3] != "<eps>")
      words.push_back(fields[3] == "<unk>" ? source.at(read - 1) : fields[3]);
  }
  return {absl::StrJoin(words, " "), total};
}

void ExpectOpenFstAgreesWithServer(const std::string& source, const std::string& target,
                                   const std::vector<std::string>& sentences) {
  const TempDir folder;
  const Outcome built =
      RunWeft({"weft-train", "build", "--source", source, "--target", target, "--source-lang", "en",
               "--target-lang", "es", "--tokenized", "--engines", "fst", "--fst-reordering", "none",
               "--out", folder.Path("model")});
  ASSERT_EQ(built.status, 0) << built.err;
  const Outcome exported = RunWeft(
      {"weft-train", "export", "--model", folder.Path("model"), "--fst", folder.Path("new/fst")});
  ASSERT_EQ(exported.status, 0) << exported.err;
  const Outcome served = RunWeft(
      {"weft", "translate", "--load", folder.Path("model"), "--engine", "fst", "--nbest", "2"},
      JoinLines(sentences));
  ASSERT_EQ(served.status, 0) << served.err;

  size_t next = 0;
  for (const absl::string_view line : absl::StrSplit(served.out, '\n')) {
    const std::vector<std::string> fields = absl::StrSplit(line, " ||| ");
    if (fields.size() < 4 || fields[0] != std::to_string(next)) continue;
    const StockTranslation stock = DecodeWithOpenFst(folder.Path("new/fst"), sentences[next++]);
    EXPECT_EQ(stock.text, fields[1]);
    EXPECT_NEAR(stock.cost, -std::stod(fields[3]), 2e-3) << fields[1];
  }
  EXPECT_EQ(next, sentences.size());
}

TEST(Export, OpenFstAgreesWithTheServerOnGeneratedText) {
  const TempDir folder;
  const ToyText text = MakeToyText(300, 1);
  std::vector<std::string> sentences = MakeToyText(3, 2).source;
  sentences.emplace_back("Ann sees sees the red Bo");
  ExpectOpenFstAgreesWithServer(folder.Write("en", JoinLines(text.source)),
                                folder.Write("fr", JoinLines(text.target)), sentences);
}

TEST(Export, OpenFstAgreesWithTheServerOnEutrans) {
  WEFT_REQUIRE_SHARED_DATA();
  std::vector<std::string> sentences = Must(ReadLines(SharedData("eutrans-en-es/test.en.gz")));
  sentences.resize(20);
  ExpectOpenFstAgreesWithServer(SharedData("eutrans-en-es/train.en.gz"),
                                SharedData("eutrans-en-es/train.es.gz"), sentences);
}

TEST(Export, NeedsTheFstEngine) {
  const TempDir folder;
  const std::string arpa = folder.Write(
      "lm.arpa", "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t<unk>\n0\t<s>\n-1\t</s>\n\n\\end\\\n");
  const Outcome outcome =
      RunWeft({"weft-train", "export", "--model", arpa, "--fst", folder.Path("out")});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(Contains(outcome.err, "--engines fst"));
  EXPECT_FALSE(std::filesystem::exists(folder.Path("out")));
}

}  // namespace
}  // namespace weft
