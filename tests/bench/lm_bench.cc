// Times LM queries from ids on one thread. tests/bench/lm.sh runs it beside KenLM.

#include <algorithm>
#include <ctime>
#include <limits>
#include <memory>

#include "absl/strings/str_format.h"
#include "base/progress.h"
#include "cli/command.h"
#include "corpus/corpus_builder.h"
#include "engines/common/lm_loading.h"
#include "io/line_reader.h"
#include "lm/word_lm.h"
#include "model/model.h"

namespace weft {
namespace {

constexpr size_t kBatchSentences = 256;

// The least CPU time of three runs. Each reads far more memory than the caches hold.
template <typename Run>
void Report(absl::string_view name, size_t queries, Run run) {
  double best = std::numeric_limits<double>::max();
  double total = 0;
  for (int i = 0; i < 3; ++i) {
    const std::clock_t start = std::clock();
    total = run();
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  absl::PrintF("%s: %.1f ns a query (%d queries, log10 %.1f)\n", name,
               1e9 * best / static_cast<double>(queries), queries, total);
}

std::vector<LmBatch> SplitIntoBatches(const LmBatch& all) {
  std::vector<LmBatch> batches;
  size_t at = 0;
  for (size_t i = 0; i < all.ends.size(); ++i) {
    if (i % kBatchSentences == 0) batches.emplace_back();
    for (; at < all.ends[i]; ++at) batches.back().Add(all.words[at], all.spellings[at]);
    batches.back().EndSequence();
  }
  return batches;
}

absl::Status Run(const std::string& model_path, const std::string& text_path) {
  const Stopwatch stopwatch;
  WEFT_ASSIGN_OR_RETURN(const auto model, Model::Load(model_path));
  absl::PrintF("loaded and verified in %.3f s\n", stopwatch.Seconds());
  const LanguageModel& lm = *model->loaded().All<NamedLm>()[0]->lm;
  WEFT_ASSIGN_OR_RETURN(const Corpus text, ReadTokenizedCorpus(text_path));
  const LmBatch all = MakeLmBatch(text, lm.words());
  const std::vector<LmBatch> batches = SplitIntoBatches(all);
  Report("batched", all.words.size(), [&] {
    double total = 0;
    for (const LmBatch& batch : batches) {
      for (const WordScore score : lm.ScoreBatch(batch)) total += score.log10;
    }
    return total;
  });
  if (const auto* word_lm = dynamic_cast<const WordLm*>(&lm)) {
    Report("one at a time", all.words.size(), [&] {
      double total = 0;
      size_t begin = 0;
      for (const uint32_t end : all.ends) {
        total += word_lm->ngrams().ScoreSentence({&all.words[begin], end - 1 - begin});
        begin = end;
      }
      return total;
    });
  }
  const Perplexity perplexity = MeasurePerplexity(lm, text);
  absl::PrintF("perplexity: %.2f, or %.2f excluding %d OOVs\n", perplexity.including_oovs,
               perplexity.excluding_oovs, perplexity.oovs);
  return absl::OkStatus();
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  std::string model;
  std::string text;
  return weft::RunProgram("lm_bench", "Times LM queries from ids on one thread.", argc, argv,
                          [&](weft::Command program) {
                            program.Add("model", &model, "A model folder or ARPA file").Required();
                            program.Add("text", &text, "Tokenised text").Required();
                            program.Action([&] { return weft::Run(model, text); });
                          });
}
