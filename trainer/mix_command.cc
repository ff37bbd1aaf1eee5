#include <memory>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "engines/common/lm_loading.h"
#include "lm/arpa.h"
#include "lm/lm_text.h"
#include "lm/mixture_lm.h"
#include "lm/mixture_merge.h"
#include "model/folder.h"
#include "model/model.h"
#include "text/unknown_words.h"
#include "trainer/commands.h"
#include "trainer/output_check.h"

namespace weft {
namespace {

struct MixCall {
  std::vector<std::string> lms;
  std::string dev;
  bool per_class = false;
  bool uniform = false;
  std::vector<std::string> weights;
  InputOptions input;
  int threads = 1;
  std::string out;
  std::string arpa;
};

// Loads PATH or PATH:NAME. The first model that takes ordinary text gives `text`.
absl::StatusOr<std::shared_ptr<const LanguageModel>> LoadLmToMix(const std::string& argument,
                                                                 TextProcessor& text) {
  std::string path = argument;
  LmOptions choice;
  std::error_code ignored;
  const size_t colon = argument.rfind(':');
  if (colon != std::string::npos && !std::filesystem::exists(argument, ignored)) {
    path = argument.substr(0, colon);
    choice.lm = argument.substr(colon + 1);
  }
  WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> model, Model::Load(path));
  WEFT_RETURN_IF_ERROR(Annotate(model->Check(choice), path));
  const LoadedParts& loaded = model->loaded();
  if (text.settings().tokenized) text = loaded.text;
  auto lm = choice.lm.empty() ? loaded.All<NamedLm>()[0]->lm : FindLm(loaded, choice.lm);
  WEFT_RETURN_IF_ERROR(Annotate(MixtureLm::Create({lm}).status(), argument));
  return lm;
}

absl::StatusOr<std::vector<double>> GivenMixWeights(const MixCall& call) {
  std::vector<double> weights;
  for (const std::string& weight : call.weights) {
    if (!absl::SimpleAtod(weight, &weights.emplace_back())) {
      return UsageError(absl::StrCat("the weight ", Quote(weight), " is not a number"));
    }
  }
  if (weights.empty()) weights.assign(call.lms.size(), 1);
  if (weights.size() == call.lms.size()) return weights;
  return UsageError(
      absl::StrCat("there are ", weights.size(), " weights for ", call.lms.size(), " LMs"));
}

std::string DescribePerplexity(const LanguageModel& lm, const Corpus& dev) {
  const Perplexity perplexity = MeasurePerplexity(lm, dev);
  return absl::StrFormat("dev perplexity %.2f, excluding %d OOVs", perplexity.excluding_oovs,
                         perplexity.oovs);
}

absl::StatusOr<Corpus> ReadMixDev(const MixCall& call, const TextProcessor& text,
                                  const MixtureLm& mixture) {
  LmTextReader reader(text, Corpus(), call.threads);
  WEFT_RETURN_IF_ERROR(reader.Read(call.dev, call.input));
  Corpus dev = std::move(reader).Finish();
  const UnknownWords unknown = {MeasurePerplexity(mixture, dev).oovs, dev.sentences.words().size()};
  if (unknown.NearlyAll()) {
    LogWarning(absl::StrCat("no LM knows ", unknown.Share(), " of ", call.dev,
                            "; give text in their language, split and cased as theirs was"));
  }
  return dev;
}

absl::Status WriteMixtureArpa(const MixCall& call, const MixtureLm& mixture, const Corpus& dev) {
  WEFT_ASSIGN_OR_RETURN(const WordLm merged, MergeMixture(mixture, call.threads));
  if (!call.dev.empty())
    LogInfo(absl::StrCat("as one ARPA file: ", DescribePerplexity(merged, dev)));
  return WriteArpa(merged.ngrams(), merged.words(), call.arpa);
}

absl::Status FitAndReport(const MixCall& call, const Corpus& dev, MixtureLm& mixture) {
  if (!call.uniform && call.weights.empty()) {
    WEFT_RETURN_IF_ERROR(mixture.Fit(dev, /*per_class=*/false));
  }
  const MixtureLm overall = mixture;
  if (call.per_class) WEFT_RETURN_IF_ERROR(mixture.Fit(dev, /*per_class=*/true));
  for (size_t i = 0; i < call.lms.size(); ++i) {
    LogInfo(absl::StrFormat("%s: weight %.4f; %s", call.lms[i], overall.weights()[i],
                            DescribePerplexity(*mixture.parts()[i], dev)));
  }
  LogInfo(absl::StrCat("mixture: ", DescribePerplexity(overall, dev)));
  if (call.per_class) {
    LogInfo(absl::StrCat("with weights per class: ", DescribePerplexity(mixture, dev)));
  }
  return absl::OkStatus();
}

absl::Status RunMixCommand(const MixCall& call, const std::string& description) {
  if (call.lms.size() < 2) return UsageError("give --lm at least twice");
  if (call.out.empty() && call.arpa.empty()) return UsageError("give --out, --arpa or both");
  if (call.dev.empty() && !call.uniform && call.weights.empty()) {
    return UsageError("give --dev to fit the weights on, or --uniform or --weights");
  }
  WEFT_ASSIGN_OR_RETURN(const std::vector<double> weights, GivenMixWeights(call));
  if (!call.out.empty())
    WEFT_RETURN_IF_ERROR(CheckModelDestination(call.out, ModelKind::kLanguageModel));
  TextProcessor text;
  MixtureLm::Parts parts;
  for (const std::string& argument : call.lms) {
    WEFT_ASSIGN_OR_RETURN(auto lm, LoadLmToMix(argument, text));
    parts.push_back(std::move(lm));
  }
  WEFT_ASSIGN_OR_RETURN(MixtureLm mixture, MixtureLm::Create(std::move(parts)));
  if (const absl::Status status = mixture.SetWeights(weights); !status.ok()) {
    return UsageError(status.message());
  }
  if (!call.arpa.empty()) WEFT_RETURN_IF_ERROR(CheckMergeable(mixture));
  Corpus dev;
  if (!call.dev.empty()) {
    WEFT_ASSIGN_OR_RETURN(dev, ReadMixDev(call, text, mixture));
    WEFT_RETURN_IF_ERROR(FitAndReport(call, dev, mixture));
  }
  if (!call.arpa.empty()) WEFT_RETURN_IF_ERROR(WriteMixtureArpa(call, mixture, dev));
  if (call.out.empty()) return absl::OkStatus();
  return SaveLmModel(call.out, text, description, [&](const PartWriter& part) {
    SaveLmPart({&mixture}, part);
    return absl::OkStatus();
  });
}

}  // namespace

void AddMixCommand(Command program) {
  const Command command = program.Subcommand("mix", "Interpolate language models");
  const auto call = std::make_shared<MixCall>();
  command
      .Add("--lm", &call->lms, "A model folder or ARPA file; DIR:NAME picks one of a folder's LMs")
      .Shown("PATH")
      .Required();
  const Flag dev =
      command.Add("--dev", &call->dev, "Held-out text to fit the weights on").Shown("FILE");
  const Flag per_class =
      command
          .Add("--per-class", &call->per_class, "Fit weights for each class of the previous word")
          .Needs(dev);
  const Flag uniform =
      command.Add("--uniform", &call->uniform, "Use equal weights").Excludes(per_class);
  command.Add("--weights", &call->weights, "Use these weights, one for each LM: 0.7,0.3")
      .Shown("WEIGHT")
      .CommaSeparated()
      .Excludes(per_class)
      .Excludes(uniform);
  command.Add("--out", &call->out, "The model folder to write").Shown("DIR");
  command.Add("--arpa", &call->arpa, "Write a mixture of word LMs as one ARPA file")
      .Shown("FILE")
      .Excludes(per_class);
  AddThreadsFlag(command, &call->threads);
  AddEncodingFlag(command, &call->input);
  command.Footer("Example: weft-train mix --lm word.lm --lm class.lm --dev dev.ru --out mix.lm");
  command.Action([call, command] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(command, {"--out", "--arpa"}));
    return RunMixCommand(*call, command.Describe({"--out", "--arpa", "--threads"}));
  });
}

}  // namespace weft
