#ifndef WEFT_CORPUS_GLOSSARY_H_
#define WEFT_CORPUS_GLOSSARY_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "text/text_processor.h"

namespace weft {

// Terms from a file of any format that SpoolCorpus() takes, usually two columns.
absl::StatusOr<std::vector<Term>> ReadGlossary(const std::string& path,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options = {});

}  // namespace weft

#endif  // WEFT_CORPUS_GLOSSARY_H_
