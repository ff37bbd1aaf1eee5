#ifndef WEFT_CLIENT_CLI_WIRE_GLOSSARY_H_
#define WEFT_CLIENT_CLI_WIRE_GLOSSARY_H_

#include <string>
#include <vector>

#include "base/status.h"
#include "client/cli/connection.h"
#include "corpus/glossary.h"

namespace weft {

// Adds the terms of `files` to a request's glossary.
inline absl::Status AddGlossary(const GlossaryFiles& files, const InputOptions& input,
                                const Connection& connection,
                                google::protobuf::RepeatedPtrField<v1::GlossaryTerm>& wire) {
  if (files.empty()) return absl::OkStatus();
  // A translation memory may hold more languages than the model's two.
  WEFT_ASSIGN_OR_RETURN(const v1::ModelDescription model, connection.Describe());
  WEFT_ASSIGN_OR_RETURN(
      const std::vector<Term> terms,
      ReadGlossary(files, model.source_language(), model.target_language(), input));
  for (const Term& term : terms) {
    v1::GlossaryTerm* added = wire.Add();
    added->set_source(term.source);
    added->set_target(term.target);
    added->set_verbatim(term.verbatim);
  }
  return absl::OkStatus();
}

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_WIRE_GLOSSARY_H_
