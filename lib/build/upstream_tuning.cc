#include "build/upstream_tuning.h"

#include <algorithm>
#include <future>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/status.h"
#include "engines/common/loaded_parts.h"
#include "io/normalize.h"
#include "model/translator.h"
#include "upstream/text_question.h"

namespace weft {
namespace {

// The upstream's hints for each of these lines of `set`, or for those before it stopped answering.
std::vector<UpstreamHints> AskAboutLines(const Model& model, Upstream& upstream,
                                         const RetuningSet& set, absl::Span<const size_t> lines) {
  constexpr size_t kLinesAtOnce = 64;
  std::vector<UpstreamHints> all;
  Progress progress("asking the upstream", lines.size());
  for (bool answering = true; answering && all.size() < lines.size();) {
    std::vector<TextQuestion> questions;
    for (const size_t line : lines.subspan(all.size(), kLinesAtOnce)) {
      questions.emplace_back(model, model.loaded().text.Prepare(set.sources[line]),
                             /*use_memory=*/true);
    }
    const auto answered =
        std::make_shared<std::promise<std::vector<std::vector<UpstreamAnswer>>>>();
    auto future = answered->get_future();
    AskAboutTexts(upstream, model, questions, {},
                  [answered](auto answers) { answered->set_value(std::move(answers)); });
    const std::vector<std::vector<UpstreamAnswer>> answers = future.get();
    answering = false;
    for (size_t i = 0; i < questions.size(); ++i) {
      const UpstreamOutcome outcome = all.emplace_back(questions[i].Read(answers[i])).outcome;
      answering |=
          outcome != UpstreamOutcome::kUnavailable && outcome != UpstreamOutcome::kTimedOut;
    }
    progress.Advance(questions.size());
  }
  return all;
}

double BleuOfLines(const RetuningSet& set, absl::Span<const size_t> lines,
                   absl::Span<const std::string> translations) {
  const std::unique_ptr<Metric> bleu = MakeBleu(set.words);
  MetricStats sum;
  for (size_t i = 0; i < lines.size(); ++i) {
    std::vector<std::string> references = set.references.sentences[lines[i]];
    for (std::string& reference : references) reference = Normalize(reference);
    AddStats(bleu->Compare({translations[i]}, references).front(), 1, sum);
  }
  return bleu->Score(sum);
}

absl::StatusOr<double> BleuOfWeftAlone(const Model& model, const RetuningSet& set,
                                       absl::Span<const size_t> lines, int threads) {
  TranslateOptions options;
  options.use_memory = false;
  options.assess = false;
  WEFT_ASSIGN_OR_RETURN(const Translator translator, Translator::Create(model, options));
  std::vector<std::string> translations(lines.size());
  WEFT_RETURN_IF_ERROR(ParallelTry(lines.size(), threads, [&](size_t i, int /*worker*/) {
    WEFT_ASSIGN_OR_RETURN(TranslateResult result, translator.Translate(set.sources[lines[i]]));
    translations[i] = std::move(result.nbest.front().text);
    return absl::OkStatus();
  }));
  return BleuOfLines(set, lines, translations);
}

}  // namespace

std::string UpstreamTuning::Report() const {
  std::string text = absl::StrCat("Dev BLEU with the upstream, on ", sentences, " lines\n");
  for (const auto& [name, bleu] : {std::pair("Weft alone", weft_bleu),
                                   {"The upstream alone", upstream_bleu},
                                   {"Both", together.bleu}}) {
    absl::StrAppendFormat(&text, "  %-36s %12.2f\n", name, bleu);
  }
  return text;
}

absl::StatusOr<UpstreamTuning> RetuneForUpstream(const Model& model, Upstream& upstream,
                                                 RetuningSet set, TranslateOptions translate,
                                                 const EngineTuningOptions& options) {
  translate.with_hints = true;
  WEFT_RETURN_IF_ERROR(ChooseEngine(model, translate).status());
  WEFT_ASSIGN_OR_RETURN(const std::vector<size_t> lines, LinesToTuneOn(model, set));
  const std::vector<UpstreamHints> given = AskAboutLines(model, upstream, set, lines);

  // The other lines stay blank, which leaves them out: a server translates those without hints.
  std::vector<std::string> sources(set.sources.size());
  std::vector<size_t> answered;
  std::vector<std::string> best_answers;
  set.hints.resize(sources.size());
  for (size_t i = 0; i < given.size(); ++i) {
    if (given[i].outcome != UpstreamOutcome::kAnswered) continue;
    const size_t line = answered.emplace_back(lines[i]);
    sources[line] = set.sources[line];
    best_answers.push_back(given[i].hints.front().text);
    set.hints[line].insert(set.hints[line].end(), given[i].hints.begin(), given[i].hints.end());
  }
  set.sources = std::move(sources);
  const std::string tally = absl::StrCat("the upstream ", upstream.origin(), " answered ",
                                         answered.size(), " of ", lines.size(), " dev lines");
  if (const size_t fewest = std::max(kFewestDevPairs, lines.size() / 2); answered.size() < fewest) {
    return absl::FailedPreconditionError(absl::StrCat(tally, ", and tuning needs ", fewest));
  }
  LogInfo(tally);

  UpstreamTuning tuning;
  tuning.sentences = answered.size();
  tuning.upstream_bleu = BleuOfLines(set, answered, best_answers);
  WEFT_ASSIGN_OR_RETURN(tuning.weft_bleu,
                        BleuOfWeftAlone(model, set, answered, options.comm.threads()));
  WEFT_ASSIGN_OR_RETURN(tuning.together, RetuneModel(model, set, translate, options));
  return tuning;
}

}  // namespace weft
