#include "align/word_aligner.h"

#include <algorithm>

#include "align/pair_model.h"
#include "align/tables.h"
#include "base/status.h"

namespace weft {
namespace {

void SaveAlignerSide(const AlignerSide& side, const PartWriter& part) {
  part.Put("words", side.words);
  part.Put("jumps", side.jumps);
}

absl::StatusOr<AlignerSide> LoadAlignerSide(const PartReader& part) {
  AlignerSide side;
  WEFT_ASSIGN_OR_RETURN(side.words, part.Get<AlignerWord>("words"));
  WEFT_ASSIGN_OR_RETURN(side.jumps, part.Get<JumpWeights>("jumps"));
  const auto has_jumps = [&](const AlignerWord& word) { return word.jumps < side.jumps.size(); };
  if (side.words.size() < kFirstWord ||
      !std::all_of(side.words.begin(), side.words.end(), has_jumps)) {
    return part.Damaged("words");
  }
  return side;
}

// Whether every search of the lexicon stays inside it and ends.
bool HasSoundRows(const AlignerTables& tables) {
  if (tables.starts.size() != tables.source.words.size() + 1) return false;
  for (size_t word = 0; word < tables.source.words.size(); ++word) {
    const uint64_t end = tables.starts[word + 1];
    if (tables.starts[word] >= end || end > tables.slots.size()) return false;
    const absl::Span<const LexiconSlot> row = tables.slots.Slice(tables.starts[word], end);
    const auto is_free = [](const LexiconSlot& slot) { return slot.target == kUnknownWord; };
    if (std::none_of(row.begin(), row.end(), is_free)) return false;
  }
  return true;
}

}  // namespace

absl::StatusOr<WordAligner> WordAligner::Load(const PartReader& part) {
  auto tables = std::make_shared<AlignerTables>();
  WEFT_ASSIGN_OR_RETURN(tables->source, LoadAlignerSide(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(tables->target, LoadAlignerSide(part.Scope("target")));
  WEFT_ASSIGN_OR_RETURN(tables->starts, part.Get<uint64_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(tables->slots, part.Get<LexiconSlot>("slots"));
  WEFT_ASSIGN_OR_RETURN(tables->symmetrize, part.GetValue<SymmetrizeOptions>("symmetrize"));
  if (!HasSoundRows(*tables)) return part.Damaged("starts");
  return WordAligner(std::move(tables));
}

void WordAligner::Save(const PartWriter& part) const {
  SaveAlignerSide(tables_->source, part.Scope("source"));
  SaveAlignerSide(tables_->target, part.Scope("target"));
  part.Put("starts", tables_->starts);
  part.Put("slots", tables_->slots);
  part.PutValue("symmetrize", tables_->symmetrize);
}

Links WordAligner::Align(WordSpan source, WordSpan target,
                         absl::Span<const std::string> source_tokens,
                         absl::Span<const std::string> target_tokens) const {
  thread_local PairModel model;
  return model.Align(*tables_, source, target, source_tokens, target_tokens);
}

WordAligner::Probabilities WordAligner::Lookup(WordId source, WordId target) const {
  const WordId known = tables_->KnownSource(source);
  const size_t slot = tables_->Probe(known, target, tables_->Home(known, target));
  const LexiconSlot entry = tables_->Smoothed(known, target, tables_->slots[slot]);
  return {entry.forward, entry.backward};
}

float WordAligner::TargetGivenSource(WordId target, WordId source) const {
  return source == kNullWord ? tables_->target[target].unlinked
                             : Lookup(source, target).target_given_source;
}

float WordAligner::SourceGivenTarget(WordId source, WordId target) const {
  return target == kNullWord ? tables_->source[source].unlinked
                             : Lookup(source, target).source_given_target;
}

float WordAligner::SourceUnigram(WordId source) const { return tables_->source[source].unigram; }
float WordAligner::TargetUnigram(WordId target) const { return tables_->target[target].unigram; }

}  // namespace weft
