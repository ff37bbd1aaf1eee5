#ifndef WEFT_TEXT_MEMORY_RECALLER_H_
#define WEFT_TEXT_MEMORY_RECALLER_H_

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "text/memory/adaptation.h"
#include "text/memory/pair_store.h"
#include "text/text_processor.h"

namespace weft {

// The pairs that a model keeps.
struct TranslationMemory {
  std::optional<PairStore> pairs;        // Of its corpus.
  std::optional<PairStore> corrections;  // Added since, the newest first. They win.
};

// Finds the translations that a memory holds for ordinary text. Of several, one of the text's
// context wins, then one whose source is the very text, and then the commonest. One that lacks a
// term of a glossary, or is another plural form than the text's count takes, is passed over.
// Thread-safe.
class Recaller {
 public:
  // `processor` and `memory` must outlive it.
  Recaller(const TextProcessor& processor, const TranslationMemory& memory, TokenLinker linker)
      : processor_(processor), memory_(memory), linker_(std::move(linker)) {}

  // Nothing if the text is only in the corpus, and one of its sentences has a correction.
  std::optional<FinishedText> RecallText(const PreparedText& text) const;

  // A TranslatedSentence::recalled for each sentence; null where the memory has none. Their spans
  // count bytes, and are for Finish() alone.
  std::vector<std::shared_ptr<const FinishedText>> RecallSentences(
      const PreparedText& text, bool corrections_only = false) const;

 private:
  struct Query;
  struct Candidate;

  std::optional<int> FormDistance(const Query& query, int32_t stored) const;
  std::optional<Candidate> Rate(const Query& query, StoredPair pair, bool corrected) const;
  static void ReachAcrossContexts(std::vector<Candidate>& candidates);
  std::vector<Candidate> FindCandidates(const Query& query) const;
  std::optional<std::string> Fit(const Query& query, const Candidate& candidate) const;
  std::optional<FinishedText> Recall(const Query& query) const;

  const TextProcessor& processor_;
  const TranslationMemory& memory_;
  const TokenLinker linker_;
};

}  // namespace weft

#endif  // WEFT_TEXT_MEMORY_RECALLER_H_
