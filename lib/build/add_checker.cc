#include "build/add_checker.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "align/word_aligner.h"
#include "base/memory/spool.h"
#include "base/parallel/map_in_order.h"
#include "build/model_edit.h"
#include "build/stored_pairs.h"
#include "corpus/cleaning.h"
#include "engines/common/check_components.h"
#include "engines/common/engine_entry.h"
#include "engines/common/loaded_parts.h"
#include "engines/registry/components.h"
#include "model/engine_choice.h"
#include "model/folder.h"

namespace weft {
namespace {

absl::StatusOr<PairSpool> SpoolStoredPairs(const std::filesystem::path& model,
                                           const Manifest& manifest) {
  const Manifest::Part* part = manifest.FindPart(kMemoryPart);
  if (part == nullptr) {
    return absl::FailedPreconditionError(
        absl::StrCat(model.string(),
                     ": this model keeps no pairs; give its training text with --corpus, or with "
                     "--source and --target"));
  }
  PairSpool pairs(SpillFolderFor(model));
  pairs.AddFile(absl::StrCat("the pairs of ", model.string()));
  uint32_t line = 0;
  WEFT_ASSIGN_OR_RETURN(const PairStore store, OpenPairStore(model, *part));
  WEFT_RETURN_IF_ERROR(store.ForEach([&](const StoredPair& pair) {
    pairs.AddSource(pair.source, ++line);
    pairs.AddTarget(pair.target);
  }));
  WEFT_RETURN_IF_ERROR(pairs.Close());
  return pairs;
}

Sentence InModelsWords(const Corpus& text, size_t i, const Vocabulary& words) {
  std::vector<std::string> tokens;
  for (const WordId id : text.sentences[i]) tokens.emplace_back(text.words.Word(id));
  return {std::move(tokens), words};
}

class CheckerAdder {
 public:
  CheckerAdder(ModelEdit& edit, PairSpool training, PairSpool dev, int threads)
      : edit_(edit), training_(std::move(training)), dev_(std::move(dev)), threads_(threads) {}

  // The engines look for the profiles as they load, so those come straight after the aligner.
  absl::StatusOr<AddedChecker> Run() {
    const Stage profiles = ProfilesComponent().Stages()[0];
    const Stage checker = CheckerComponent().Stages()[0];
    std::vector<Manifest::Part>& parts = edit_.manifest().parts;
    for (const Manifest::Part& part : std::exchange(parts, {})) {
      if (part.name == profiles.name || part.name == checker.name) continue;
      parts.push_back(part);
      WEFT_RETURN_IF_ERROR(Load(part.name));
      if (part.name != profiles.needs[0]) continue;
      WEFT_RETURN_IF_ERROR(ReadTrainingText());
      ReadDevText();
      WEFT_RETURN_IF_ERROR(Train(profiles));
    }
    WEFT_RETURN_IF_ERROR(Train(checker));
    return AddedChecker{corpus_.size(), dev_source_.size()};
  }

 private:
  absl::Status Load(const std::string& name) {
    WEFT_ASSIGN_OR_RETURN(const PartReader part, edit_.OpenPart(name));
    return LoadPart(name, part, loaders_, loaded_);
  }

  CleanCorpus Tokenize(const PairSpool& text) const {
    CleaningOptions cleaning;
    cleaning.check_step = false;
    return TokenizeAndClean(text, loaded_.text, cleaning, threads_);
  }

  // A pair with a word that the model does not know was not in its training text.
  absl::Status ReadTrainingText() {
    const ParallelCorpus text = Tokenize(training_).corpus;
    corpus_.source.words = loaded_.source_words;
    corpus_.target.words = loaded_.target_words;
    const auto is_known = [](const Sentence& sentence) {
      return std::count(sentence.ids.begin(), sentence.ids.end(), kUnknownWord) == 0;
    };
    for (size_t i = 0; i < text.size(); ++i) {
      const Sentence source = InModelsWords(text.source, i, loaded_.source_words);
      const Sentence target = InModelsWords(text.target, i, loaded_.target_words);
      if (!is_known(source) || !is_known(target)) continue;
      corpus_.source.sentences.Add(source.ids);
      corpus_.target.sentences.Add(target.ids);
    }
    if (2 * corpus_.size() <= text.size()) {
      return absl::InvalidArgumentError(
          absl::StrCat(absl::StrJoin(training_.files(), ", "),
                       ": this is not the text that the model was trained on"));
    }
    const WordAligner& aligner = loaded_.Get<WordAligner>();
    CorpusLinks::Builder links;
    MapInOrder(
        corpus_.size(), 256, threads_,
        [&](size_t i, int /*worker*/) {
          return aligner.Align(corpus_.source.sentences[i], corpus_.target.sentences[i]);
        },
        [&](size_t /*i*/, const Links& some) { links.Add(some); });
    links_ = std::move(links).Build();
    return absl::OkStatus();
  }

  void ReadDevText() {
    if (dev_.size() == 0) return;
    const CleanCorpus dev = Tokenize(dev_);
    const std::vector<bool> is_training = FindDevOverlap(training_, dev_);
    for (size_t i = 0; i < dev.corpus.size(); ++i) {
      if (is_training[dev.origins[i]]) continue;
      dev_source_.push_back(InModelsWords(dev.corpus.source, i, loaded_.source_words));
      dev_target_.push_back(InModelsWords(dev.corpus.target, i, loaded_.target_words));
    }
  }

  absl::Status Train(const Stage& stage) {
    const InputOptions input;
    Training training = {
        corpus_,    links_, dev_source_, dev_target_, loaded_, input, Communicator(threads_),
        /*seed=*/1, {}};
    training.dev_is_held_out = !dev_source_.empty();
    training.tuned_weights = [&](const EngineEntry& entry) {
      return TunedWeights(entry, edit_.manifest());
    };
    WEFT_RETURN_IF_ERROR(edit_.SetPart(
        stage.name, [&](const PartWriter& part) { return stage.train(training, part); }));
    return Load(stage.name);
  }

  ModelEdit& edit_;
  const PairSpool training_;
  const PairSpool dev_;
  const int threads_;
  const std::vector<PartLoader> loaders_ = LoadersOf(Components());
  LoadedParts loaded_;
  ParallelCorpus corpus_;
  CorpusLinks links_;
  std::vector<Sentence> dev_source_;
  std::vector<Sentence> dev_target_;
};

}  // namespace

absl::StatusOr<AddedChecker> AddChecker(const std::filesystem::path& model, CorpusRequest training,
                                        CorpusRequest dev, int threads) {
  AddedChecker added;
  WEFT_RETURN_IF_ERROR(ModelEdit::Apply(model, [&](ModelEdit& edit) -> absl::Status {
    const Manifest& manifest = edit.manifest();
    if (manifest.FindPart("aligner") == nullptr) {
      return absl::FailedPreconditionError(
          absl::StrCat(model.string(), ": this model holds only LMs, and cannot have a checker"));
    }
    for (CorpusRequest* request : {&training, &dev}) {
      request->source_language = manifest.text.source_language;
      request->target_language = manifest.text.target_language;
    }
    WEFT_ASSIGN_OR_RETURN(PairSpool pairs, training.empty()
                                               ? SpoolStoredPairs(model, manifest)
                                               : SpoolCorpus(training, SpillFolderFor(model)));
    WEFT_ASSIGN_OR_RETURN(PairSpool dev_pairs, SpoolCorpus(dev, SpillFolderFor(model)));
    WEFT_ASSIGN_OR_RETURN(
        added, CheckerAdder(edit, std::move(pairs), std::move(dev_pairs), threads).Run());
    return absl::OkStatus();
  }));
  return added;
}

}  // namespace weft
