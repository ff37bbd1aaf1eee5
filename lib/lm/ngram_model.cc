#include "lm/ngram_model.h"

#include <utility>

#include "lm/estimate.h"
#include "lm/packed_trie.h"

namespace weft {

template <typename Body>
auto NgramModel::Visit(Body body) const {
  if (layout_ == NgramLayout::kCompact) return body(*packed_);
  return layout_ == NgramLayout::kFast ? body(exact_) : body(quantized_);
}

absl::StatusOr<NgramModel> NgramModel::Estimate(const Sentences& sentences, size_t vocabulary_size,
                                                const NgramOptions& options, int threads) {
  WEFT_ASSIGN_OR_RETURN(const NgramTable table,
                        EstimateTable(sentences, vocabulary_size, options, threads));
  return Compile(table, options.layout, threads);
}

absl::StatusOr<NgramModel> NgramModel::Compile(const NgramTable& table, NgramLayout layout,
                                               int threads, std::vector<Buffer<uint32_t>>* ids) {
  NgramModel model;
  std::vector<uint64_t> counts;
  for (const NgramLayer& layer : table) counts.push_back(layer.size());
  model.counts_ = Array<uint64_t>(std::move(counts));
  if (layout == NgramLayout::kQuantized && !NgramAutomaton<QuantizedSlot>::Fits(table))
    layout = NgramLayout::kFast;
  model.layout_ = layout;
  if (layout == NgramLayout::kCompact) {
    WEFT_ASSIGN_OR_RETURN(PackedTrie trie, PackedTrie::Build(table));
    model.packed_ = std::make_shared<PackedTrie>(std::move(trie));
  } else if (layout == NgramLayout::kQuantized) {
    WEFT_ASSIGN_OR_RETURN(model.quantized_,
                          NgramAutomaton<QuantizedSlot>::Build(table, threads, ids));
  } else {
    WEFT_ASSIGN_OR_RETURN(model.exact_, NgramAutomaton<ExactSlot>::Build(table, threads, ids));
  }
  model.begin_ = model.Score(kEmptyState, kBeginSentence).next;
  return model;
}

absl::StatusOr<NgramModel> NgramModel::Load(const PartReader& part) {
  NgramModel model;
  WEFT_ASSIGN_OR_RETURN(model.counts_, part.Get<uint64_t>("counts"));
  if (model.counts_.empty() || model.order() > kMaxNgramOrder || model.counts_[0] < kFirstWord) {
    return part.Damaged("counts");
  }
  if (part.Has("compact")) {
    WEFT_ASSIGN_OR_RETURN(PackedTrie trie, PackedTrie::Load(part.Scope("compact"), model.counts_));
    model.packed_ = std::make_shared<PackedTrie>(std::move(trie));
    model.layout_ = NgramLayout::kCompact;
  } else if (part.Has(QuantizedSlot::kArray)) {
    WEFT_ASSIGN_OR_RETURN(model.quantized_,
                          NgramAutomaton<QuantizedSlot>::Load(part, model.vocabulary_size()));
    model.layout_ = NgramLayout::kQuantized;
  } else {
    WEFT_ASSIGN_OR_RETURN(model.exact_,
                          NgramAutomaton<ExactSlot>::Load(part, model.vocabulary_size()));
  }
  model.begin_ = model.Score(kEmptyState, kBeginSentence).next;
  return model;
}

void NgramModel::Save(const PartWriter& part) const {
  part.Put("counts", counts_);
  Visit([&](const auto& own) {
    own.Save(layout_ == NgramLayout::kCompact ? part.Scope("compact") : part);
  });
}

uint32_t NgramModel::NgramLimit() const {
  if (layout_ == NgramLayout::kCompact) return 0;
  return layout_ == NgramLayout::kFast ? exact_.NgramLimit() : quantized_.NgramLimit();
}

NgramScore NgramModel::ScorePacked(NgramState state, WordId word) const {
  return packed_->Score(state, word);
}

void NgramModel::ScoreBatch(NgramState start, WordSpan words, absl::Span<const uint32_t> ends,
                            absl::Span<NgramScore> scores) const {
  Visit([&](const auto& own) { own.ScoreBatch(start, words, ends, scores); });
}

double NgramModel::ScoreSentence(WordSpan words) const {
  double total = 0;
  NgramState state = begin_;
  for (const WordId word : words) {
    const NgramScore score = Score(state, word);
    total += score.log10;
    state = score.next;
  }
  return total + Score(state, kEndSentence).log10;
}

std::vector<float> NgramModel::Distribution(NgramState state) const {
  std::vector<NgramBackoff> chain = {{0, state}};  // Each state, and the cost of reaching it.
  while (chain.back().next != kEmptyState) {
    const NgramBackoff step = Backoff(chain.back().next);
    chain.push_back({chain.back().log10 + step.log10, step.next});
  }
  std::vector<float> scores(vocabulary_size());
  for (auto link = chain.rbegin(); link != chain.rend(); ++link) {
    for (const NgramArc& arc : Arcs(link->next)) scores[arc.word] = link->log10 + arc.log10;
  }
  return scores;
}

std::vector<NgramArc> NgramModel::Arcs(NgramState state) const {
  return Visit([&](const auto& own) { return own.Arcs(state); });
}

NgramBackoff NgramModel::Backoff(NgramState state) const {
  return Visit([&](const auto& own) { return own.Backoff(state); });
}

int NgramModel::Length(NgramState state) const {
  return Visit([&](const auto& own) { return own.Length(state); });
}

void NgramModel::ForEachNgram(int length, Visitor visit) const {
  std::vector<WordId> ngram;
  Descend(kEmptyState, length, ngram, visit);
}

void NgramModel::Descend(NgramState state, size_t length, std::vector<WordId>& ngram,
                         Visitor visit) const {
  for (const NgramArc& arc : Arcs(state)) {
    ngram.push_back(arc.word);
    const bool is_state = static_cast<int>(ngram.size()) < order() &&
                          Length(arc.next) == static_cast<int>(ngram.size());
    if (ngram.size() == length) {
      visit(ngram, arc.log10, is_state ? Backoff(arc.next).log10 : 0);
    } else if (is_state) {
      Descend(arc.next, length, ngram, visit);
    }
    ngram.pop_back();
  }
}

}  // namespace weft
