// The lists of neural and speech decoders that have no place for further features.

#ifndef WEFT_NBEST_NEURAL_LINES_H_
#define WEFT_NBEST_NEURAL_LINES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "nbest/entry.h"
#include "nbest/options.h"

namespace weft {

// The feature that a hypothesis' one score becomes.
inline constexpr absl::string_view kScoreFeature = "Score";

// What such a line says of one hypothesis.
struct BareHypothesis {
  std::string text;
  std::optional<double> score;
  Links links;
  std::vector<std::string> notes;  // Other fields, as "name=value".
};

// Each is unset for a line of another shape.
// "score ||| text [||| token scores] [||| links]": OpenNMT-tf and CTranslate2.
std::optional<BareHypothesis> ParseScoreBarsText(absl::string_view line);
// "text [||| links] TAB score [TAB more]": OpenNMT-py and NeMo.
std::optional<BareHypothesis> ParseTextTabScore(absl::string_view line);
// "score TAB text": Sockeye without JSON.
std::optional<BareHypothesis> ParseScoreTabText(absl::string_view line);

// "text [||| links]": JoeyNMT and OpenNMT-py.
BareHypothesis ParseTextAlone(absl::string_view line);

// "utterance-N text", as Kaldi's nbest-to-linear writes it.
struct KaldiLine {
  absl::string_view key;
  absl::string_view utterance;
  uint64_t rank = 0;
  absl::string_view text;
};
std::optional<KaldiLine> ParseKaldiLine(absl::string_view line);

// A JSON object with "translations" and "scores", or "translation" and "score".
struct SockeyeLine {
  std::optional<uint64_t> id;  // As written.
  std::optional<std::string> source;
  std::vector<BareHypothesis> hypotheses;  // Their costs are negated: higher is better.
};
bool LooksLikeSockeyeLine(absl::string_view line);
absl::StatusOr<SockeyeLine> ParseSockeyeLine(absl::string_view line);

// Sets all of `entry` but its line number and source. Its `lines` are in Moses' format.
void MakeEntry(uint64_t id, const BareHypothesis& hypothesis, const NBestOptions& options,
               NBestEntry& entry);

}  // namespace weft

#endif  // WEFT_NBEST_NEURAL_LINES_H_
