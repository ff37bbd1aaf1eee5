#include "client/cli/score_vocabulary.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"

namespace weft {
namespace {

// Nothing is counted if the call fails: these checks only advise.
UnknownWords CountUnknownWords(const Connection& connection,
                               const std::vector<std::string>& texts) {
  v1::QueryLmRequest request;
  request.set_model(connection.model());
  request.set_end_sentence(false);
  request.set_totals_only(true);
  for (const std::string& text : texts) request.add_queries()->set_text(text);
  const absl::StatusOr<v1::QueryLmResponse> response = connection.client().QueryLm(request);
  UnknownWords counts;
  if (!response.ok()) return counts;
  for (const v1::QueryLmResult& result : response->results()) {
    counts.unknown += result.oov_count();
    counts.words += result.token_count();
  }
  return counts;
}

}  // namespace

void WarnOfUnknownWords(const UnknownWords& unknown, const v1::ModelDescription& model,
                        absl::string_view remedy) {
  if (remedy.empty()) {
    remedy = model.tokenized() ? "the text must be in its language, and tokenised, cased and split "
                                 "into subwords as its training text was"
                               : "give ordinary text in its target language";
  }
  LogWarning(absl::StrCat(unknown.Share(), " are unknown to the model, so the scores mean little; ",
                          remedy));
}

bool KnowsSplitHyphens(const Connection& connection, const v1::ModelDescription& model) {
  if (!model.tokenized()) return false;
  const UnknownWords counts = CountUnknownWords(connection, {"@-@"});
  return counts.words == 1 && counts.unknown == 0;
}

void VocabularyCheck::Add(const NBestEntry& entry) {
  // One list's hypotheses are much alike, so many sentences say more than many of those.
  constexpr size_t kFromEachList = 2;
  constexpr size_t kSampleBytes = 8 << 10;
  if (std::exchange(id_, entry.id) != entry.id) in_list_ = 0;
  if (done_ || ++in_list_ > kFromEachList) return;
  sample_.push_back(entry.target.text);
  had_pieces_ =
      had_pieces_ || (joining_ ? entry.target : JoinSubwords(entry.target.text)).had_pieces;
  bytes_ += entry.target.text.size() + 1;
  if (bytes_ >= kSampleBytes) Finish();
}

void VocabularyCheck::Finish() {
  if (std::exchange(done_, true) || sample_.empty()) return;
  const UnknownWords unknown = CountUnknownWords(connection_, sample_);
  if (!unknown.NearlyAll()) return;
  WarnOfUnknownWords(unknown, model_,
                     !had_pieces_ ? ""
                     : joining_   ? "if it was trained on subwords, give --keep-subwords"
                                  : "if it was trained on whole words, leave out --keep-subwords");
}

}  // namespace weft
