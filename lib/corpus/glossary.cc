#include "corpus/glossary.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "corpus/parallel_text.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

absl::Status AddTerms(const ParallelText& text, bool verbatim, std::vector<Term>& terms) {
  for (const TextPair& pair : text.pairs) {
    Term term = {std::string(TrimSpace(pair.source)), std::string(TrimSpace(pair.target)),
                 verbatim};
    if (term.source.empty() && term.target.empty()) continue;
    if (term.source.empty() || term.target.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat(text.files[pair.file], ":", pair.line, ": the term ",
                       Quote(term.source + term.target), " has nothing on the other side"));
    }
    terms.push_back(std::move(term));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Term>> ReadGlossary(const GlossaryFiles& files,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options) {
  std::vector<Term> terms;
  for (const bool verbatim : {true, false}) {
    const std::string& path = verbatim ? files.verbatim : files.inflected;
    if (path.empty()) continue;
    WEFT_ASSIGN_OR_RETURN(
        const ParallelText text,
        ReadCorpus(
            {"", "", {path}, source_language, target_language, options, /*is_glossary=*/true}));
    WEFT_RETURN_IF_ERROR(AddTerms(text, verbatim, terms));
  }
  return terms;
}

}  // namespace weft
