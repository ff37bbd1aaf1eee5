#include <algorithm>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/progress.h"
#include "base/storage/file.h"
#include "build/builder.h"
#include "build/upstream_tuning.h"
#include "cli/upstream_flags.h"
#include "corpus/parallel_text.h"
#include "trainer/commands.h"
#include "trainer/memory_flags.h"
#include "trainer/model_flags.h"
#include "trainer/mpi_job.h"

namespace weft {
namespace {

std::vector<std::string> StageNames(bool engines_only) {
  std::vector<std::string> names;
  for (const Stage& stage : StagesOf(Components())) {
    if (stage.is_engine || !engines_only) names.push_back(stage.name);
    names.insert(names.end(), stage.tuned_sets.begin(), stage.tuned_sets.end());
  }
  return names;
}

std::string FormatBuildReport(const BuildReport& report, const std::string& out) {
  std::string text = "Corpus\n";
  for (const auto& [name, count] : report.manifest.counts) {
    absl::StrAppendFormat(&text, "  %-36s %12d\n", name, count);
  }
  text += "Time\n";
  double total = 0;
  for (const auto& [title, seconds] : report.stage_seconds) {
    absl::StrAppendFormat(&text, "  %-36s %12s\n", title, FormatSeconds(seconds));
    total += seconds;
  }
  absl::StrAppendFormat(&text, "  %-36s %12s\n", "In all", FormatSeconds(total));
  if (!report.manifest.tunings.empty()) text += "Dev BLEU\n";
  for (const auto& [engine, tuning] : report.manifest.tunings) {
    absl::StrAppendFormat(&text, "  %-36s %12.2f\n", engine, tuning.dev_bleu);
  }
  uint64_t bytes = 0;
  for (const Manifest::Part& part : report.manifest.parts) bytes += part.digest.size;
  absl::StrAppendFormat(&text, "Wrote %s (%.1f MB). To try it: weft translate --load %s\n", out,
                        static_cast<double>(bytes) / 1e6, out);
  if (report.manifest.FindPart("combined") != nullptr &&
      report.manifest.FindPart("recurrent") == nullptr) {
    absl::StrAppend(
        &text, "For better but slower translations, run this again with --quality best --reuse ",
        out, "\n");
  }
  return text;
}

// The dozen flags that most builds need, which the help lists first. Returns --tokenized.
Flag AddCommonBuildFlags(Command build, BuildOptions* options) {
  AddCorpusFlags(build, &options->source, &options->target, &options->corpus);
  AddLanguageFlags(build, &options->text.source_language, &options->text.target_language);
  build.Add("--out", &options->out, "The model folder to write").Shown("DIR").Required();
  AddDevFlags(build, &options->dev_source, &options->dev_target, &options->dev_corpus,
              "Text to tune on; without it, pairs are held out");
  build.Add("--glossary", &options->glossary.inflected, "Terms to force in every translation")
      .Shown("FILE");
  build
      .Add("--quality", &std::get<RecurrentComponent>(options->components).options.quality,
           "best has large recurrent models: better, but slower to train and to translate")
      .OneOf({"standard", "best"});
  return build.Add("--tokenized", &options->text.tokenized,
                   "The model takes and gives tokens separated by spaces");
}

void AddBuildInputFlags(Command build, Flag tokenized, BuildOptions* options) {
  build.Heading("Reading the text");
  build.Add("--links", &options->links, "Your own Pharaoh links, a line per pair")
      .Shown("FILE")
      .Needs(tokenized);
  build
      .Add("--placeholder", &options->text.placeholders,
           "A pattern of your own for text to leave as it is")
      .Shown("REGEX")
      .OneValueEach()
      .Excludes(tokenized);
  build.Add("--verbatim-glossary", &options->glossary.verbatim, "Terms that may not be inflected")
      .Shown("FILE");
  build.Add("--keep-pairs,!--no-keep-pairs", &options->keep_pairs,
            "Keep the corpus in the model, as its translation memory (default, unless the "
            "earlier model did not)");
  build.Add("--drop", &options->drop, "What not to keep of the model at --out or --reuse")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf({kDropCorrections, kDropGlossary, kDropPlaceholders, kDropForgotten});
  AddStepCheckFlag(build, &options->cleaning.check_step);
  AddEncodingFlag(build, &options->input);
  AddColumnsFlag(build, &options->input);
  build.Add("--max-tokens", &options->cleaning.max_tokens, "Leave out pairs with a longer side")
      .Shown("N")
      .Range(1, 1000);
  build
      .Add("--max-length-ratio", &options->cleaning.max_length_ratio,
           "Leave out pairs whose lengths differ by more than this factor")
      .Shown("X")
      .Range(1, 1000);
}

// All that the model depends on, but for the text.
std::string DescribeBuild(Command build, const Communicator& comm) {
  int threads = comm.threads();
  comm.Broadcast(threads);
  std::vector<std::string> except = UpstreamFlags::Names();
  except.insert(except.end(), {"--out", "--threads", "--memory", "--temp", "--checkpoint-every"});
  return absl::StrCat(build.Describe(except), "--threads=", threads, "\n",
                      comm.size() == 1 ? "" : absl::StrCat("ranks=", comm.size(), "\n"));
}

// Tunes the weights for hints of the model that has just been written, and saves them in it.
absl::Status TuneBuiltModel(const BuildOptions& options, Upstream& upstream) {
  WEFT_ASSIGN_OR_RETURN(
      const ParallelText dev,
      ReadCorpus({options.dev_source, options.dev_target, options.dev_corpus,
                  options.text.source_language, options.text.target_language, options.input}));
  RetuningSet set;
  set.source_name = set.references.name = "the dev set";
  for (const TextPair& pair : dev.pairs) {
    set.sources.push_back(pair.source);
    set.references.sentences.push_back({pair.target});
  }
  const MetricTokenizer usual =
      options.text.tokenized ? MetricTokenizer::kNone : MetricTokenizer::k13a;
  set.words.tokenizer =
      TokenizerForUnsegmented(FirstOfEach(set.references.sentences), usual).value_or(usual);
  WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> model, Model::Load(options.out));
  TranslateOptions translate;
  translate.with_hints = true;
  EngineTuningOptions tuning;
  tuning.seed = options.seed;
  tuning.comm = options.comm.threads();
  WEFT_ASSIGN_OR_RETURN(const UpstreamTuning scores,
                        RetuneForUpstream(*model, upstream, std::move(set), translate, tuning));
  WEFT_RETURN_IF_ERROR(SaveTuning(options.out, translate, scores.together));
  return WriteFile("-", scores.Report());
}

absl::Status RunBuild(Command build, std::optional<int> threads, const MemoryFlags& memory,
                      const UpstreamFlags& upstream_flags, BuildOptions& options) {
  if (options.source.empty() && options.corpus.empty()) {
    return UsageError("give --source and --target, or --corpus");
  }
  if (options.out.empty()) return UsageError("--out needs a folder's name");
  if (std::count(options.engines.begin(), options.engines.end(), "all") != 0) {
    options.engines = StageNames(/*engines_only=*/true);
  }
  WEFT_ASSIGN_OR_RETURN(const std::optional<UpstreamOptions> named, upstream_flags.ResolveOne());
  std::unique_ptr<Upstream> upstream;
  if (named) {
    if (!options.has_dev_set()) return UsageError("--upstream needs --dev-source or --dev-corpus");
    WEFT_ASSIGN_OR_RETURN(upstream, Upstream::Start(*named));
  }
  return RunOnRanks(threads, [&](const Communicator& comm) {
    options.comm = comm;
    options.description = DescribeBuild(build, comm);
    return memory.Run(options.out, [&]() -> absl::Status {
      WEFT_ASSIGN_OR_RETURN(const BuildReport report, BuildModel(options));
      if (!comm.is_root()) return absl::OkStatus();
      WEFT_RETURN_IF_ERROR(WriteFile("-", FormatBuildReport(report, options.out)));
      if (upstream == nullptr) return absl::OkStatus();
      return Annotate(TuneBuiltModel(options, *upstream),
                      "the model is whole, but not tuned for the upstream");
    });
  });
}

}  // namespace

void AddBuildCommand(Command program) {
  const Command build = program.Subcommand("build", "Train a translation model from parallel text");
  const auto options = std::make_shared<BuildOptions>();
  const Flag tokenized = AddCommonBuildFlags(build, options.get());
  AddBuildInputFlags(build, tokenized, options.get());
  build.Heading("Running the build");
  std::vector<std::string> engines = StageNames(/*engines_only=*/true);
  engines.emplace_back("all");
  build.Add("--engines", &options->engines, "Engines to train (default: combined,crf)")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf(engines);
  const auto threads = std::make_shared<std::optional<int>>();
  build.Add("--threads", threads.get(), "Threads of each process (default: its share of the cores)")
      .Shown("N")
      .Range(1, 1024);
  build
      .Add("--checkpoint-every", &options->checkpoint_seconds,
           "Keep a finished pass on disk once this much work could be lost")
      .Shown("SECONDS")
      .Range(0, 1e9);
  const auto memory = std::make_shared<MemoryFlags>();
  memory->AddTo(build);
  build.Add("--keep-everything", &options->keep_everything,
            "Prune and quantise nothing, for a model several times as large");
  build.Add("--seed", &options->seed, "Seeds every random choice").Shown("N");
  const Flag reuse =
      build.Add("--reuse", &options->reuse, "Take parts from this model of the same text")
          .Shown("DIR");
  build.Add("--retrain", &options->retrain, "Parts to train again, with all that need them")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf(StageNames(/*engines_only=*/false))
      .Needs(reuse);
  const auto upstream = std::make_shared<UpstreamFlags>(UpstreamFlags::kPatientSeconds);
  upstream->AddTo(build);
  AddModelFlags(build, options->components);
  build.Action([build, threads, memory, upstream, options] {
    return RunBuild(build, *threads, *memory, *upstream, *options);
  });
}

}  // namespace weft
