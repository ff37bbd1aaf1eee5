#ifndef WEFT_DECODE_ENGINE_H_
#define WEFT_DECODE_ENGINE_H_

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/stop_token.h"
#include "decode/sentence.h"
#include "decode/weights.h"

namespace weft {

enum class Reordering {
  kNone,
  kOutput,  // Permute the output, and choose by the target LM.
  kSource,  // Decode permutations of the source.
  kPhrase,  // Follow the phrase order that the combined engine finds.
};

// What a caller may choose. Unset means the model's own setting. An engine ignores what it lacks.
struct SearchSettings {
  int nbest = 1;
  std::optional<int> beam;           // Hypotheses kept per source word.
  std::optional<double> prune_beam;  // Posterior pruning, in natural logs below the best path.
  std::optional<Reordering> reordering;
  std::optional<int> window;  // How far a word may move: the distortion limit.
  std::optional<bool> class_lm;
  std::optional<bool> bigrams;
  size_t max_lattice_arcs = 10'000'000;  // RESOURCE_EXHAUSTED past this.
};

// Another system's translation of the sentence.
struct Hint {
  Sentence target;
  std::optional<double> score;  // The other system's score. It is finite, and higher is better.
  bool is_whole = true;  // False: it may lack a part of the sentence, so only its phrases serve.
};

struct SearchOptions : SearchSettings {
  // Never null. They have the features of Engine::DefaultWeights(), or of another of the engine's
  // sets of weights.
  const Weights* weights = nullptr;
  // An engine may ignore these: the text processor then enforces them.
  absl::Span<const ForcedSpan> forced;
  // With Reordering::kPhrase, the phrases whose source order to follow.
  absl::Span<const Segment> phrase_order;
  // Empty unless the set of weights takes hints. Without scores, earlier ones count for more.
  absl::Span<const Hint> hints;
  StopToken stop;
};

// What an engine can do besides Translate().
enum class Capability {
  kGivesLattice,        // It implements Lattice().
  kTakesLattice,        // It implements TranslateLattice().
  kFindsPhraseOrder,    // Its segmentations can be another engine's `phrase_order`.
  kFollowsPhraseOrder,  // It reads `phrase_order`.
};
using Capabilities = std::set<Capability>;

// Translates sentences. Immutable and thread-safe; a result depends only on the arguments.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual Capabilities capabilities() const { return {}; }
  bool Can(Capability what) const { return capabilities().count(what) != 0; }

  // Fails for a setting that the engine neither follows nor ignores. Called once for a request.
  virtual absl::Status Check(const SearchSettings& /*settings*/) const { return absl::OkStatus(); }

  // Names every feature, with the weights to use before tuning.
  virtual Weights DefaultWeights() const = 0;

  // From one to `options.nbest` distinct translations of a non-empty sentence, best first, with
  // links, features and their weighted total. An unknown word is copied.
  virtual absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                            const SearchOptions& options) const = 0;

  // The search space for `source`, as the bytes of an OpenFst file with its symbol tables.
  virtual absl::StatusOr<std::string> Lattice(const Sentence& /*source*/,
                                              const SearchOptions& /*options*/) const {
    return absl::UnimplementedError("Lattice");
  }

  // Translates a weighted source lattice in OpenFst's text form. `Path::source` is the path taken.
  struct Path {
    Sentence source;
    Hypothesis hypothesis;
  };
  virtual absl::StatusOr<std::vector<Path>> TranslateLattice(
      absl::string_view /*lattice*/, const SearchOptions& /*options*/) const {
    return absl::UnimplementedError("TranslateLattice");
  }
};

}  // namespace weft

#endif  // WEFT_DECODE_ENGINE_H_
