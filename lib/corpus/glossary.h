#ifndef WEFT_CORPUS_GLOSSARY_H_
#define WEFT_CORPUS_GLOSSARY_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "text/text_processor.h"

namespace weft {

// Files of terms, in any format that SpoolCorpus() takes. Either path may be empty.
struct GlossaryFiles {
  bool empty() const { return inflected.empty() && verbatim.empty(); }

  std::string inflected;
  std::string verbatim = {};
};

// The verbatim terms come first, and so win.
absl::StatusOr<std::vector<Term>> ReadGlossary(const GlossaryFiles& files,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options = {});

}  // namespace weft

#endif  // WEFT_CORPUS_GLOSSARY_H_
