// Whether a text's words are the model's.

#ifndef WEFT_CLIENT_CLI_SCORE_VOCABULARY_H_
#define WEFT_CLIENT_CLI_SCORE_VOCABULARY_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/cli/connection.h"
#include "nbest/entry.h"
#include "text/unknown_words.h"

namespace weft {

// Says that the scores mean little, and what to do. `remedy` may be empty.
void WarnOfUnknownWords(const UnknownWords& unknown, const v1::ModelDescription& model,
                        absl::string_view remedy);

// Whether the model was trained on text with Moses' split hyphens, "a @-@ b".
bool KnowsSplitHyphens(const Connection& connection, const v1::ModelDescription& model);

// Shows the first hypotheses to the model's LM, and warns if it knows hardly any of their words.
class VocabularyCheck {
 public:
  VocabularyCheck(const Connection& connection, const v1::ModelDescription& model, bool joining)
      : connection_(connection), model_(model), joining_(joining) {}

  void Add(const NBestEntry& entry);

  // Checks what there is, unless Add() has had enough and done so.
  void Finish();

 private:
  const Connection& connection_;
  const v1::ModelDescription& model_;
  bool joining_;
  bool had_pieces_ = false;
  bool done_ = false;
  size_t bytes_ = 0;
  size_t in_list_ = 0;  // Hypotheses seen of sentence `id_`.
  uint64_t id_ = 0;
  std::vector<std::string> sample_;
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_SCORE_VOCABULARY_H_
