#ifndef WEFT_LM_ARPA_H_
#define WEFT_LM_ARPA_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "lm/word_lm.h"

namespace weft {

// Reads the ARPA files of SRILM, IRSTLM, Sphinx and KenLM, and gives the scores that their text
// defines. Without <unk>, an unknown word has log10 -100, as in KenLM. A word that is not
// UTF-8 is read as windows-1252, with a warning.
absl::StatusOr<WordLm> ReadArpa(const std::filesystem::path& path,
                                NgramLayout layout = NgramLayout::kFast, int threads = 1,
                                const InputOptions& input = {});

// `names` spells the ids of `ngrams`. A word that is spelt like a marker is written with &lt; and
// &gt;, and a warning says so.
absl::Status WriteArpa(const NgramModel& ngrams, const Vocabulary& names,
                       const std::filesystem::path& path);

}  // namespace weft

#endif  // WEFT_LM_ARPA_H_
