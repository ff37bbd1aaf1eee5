#include "lm/emissions.h"

#include <algorithm>
#include <utility>

#include "lm/estimate.h"

namespace weft {

absl::StatusOr<Emissions> Emissions::Build(const ClassTables& tables,
                                           const std::vector<Buffer<uint32_t>>& ids, bool quantize,
                                           int threads) {
  const NgramLayer& layer = tables.emissions[0];
  std::vector<float> in_class(layer.size());
  std::vector<float> unseen(layer.contexts());
  for (size_t id = 0; id < layer.contexts(); ++id) {
    for (size_t i = layer.begin[id]; i < layer.begin[id + 1]; ++i) {
      in_class[layer.word[i]] = layer.log10[i];
      unseen[id] = std::min(unseen[id], layer.log10[i]);
    }
  }
  Emissions emissions;
  emissions.quantized_ = quantize && layer.size() <= UINT32_MAX >> ShortLog::kBits;
  emissions.in_class_ = Array<float>(std::move(in_class));
  emissions.unseen_ = Array<float>(std::move(unseen));
  if (!ids.empty()) WEFT_RETURN_IF_ERROR(emissions.BuildBlocks(tables, ids, threads));
  return emissions;
}

absl::Status Emissions::BuildBlocks(const ClassTables& tables,
                                    const std::vector<Buffer<uint32_t>>& ids, int threads) {
  // A context needs no block if it has no words, or if its class has only one.
  const Buffer<uint32_t>& classes = tables.emissions[0].begin;
  const auto cells = [&](size_t length, size_t context) -> uint64_t {
    const Buffer<uint32_t>& begin = tables.emissions[length].begin;
    const uint64_t words = begin[context + 1] - begin[context];
    const uint32_t id = tables.transitions[length].word[context];
    return words == 0 || classes[id + 1] - classes[id] == 1 ? 0 : CellsOf(words, quantized_);
  };
  uint64_t size = 1;
  uint32_t last_id = 0;
  for (size_t length = 0; length < ids.size(); ++length) {
    for (size_t i = 0; i < ids[length].size(); ++i) {
      last_id = std::max(last_id, ids[length][i]);
      if (length > 0) size += cells(length, i);
    }
  }
  if (size > UINT32_MAX) {
    return absl::ResourceExhaustedError("too many n-grams for one fullibm model; prune it");
  }
  const Buffer<uint32_t> by_ngram(last_id + size_t{1});
  const Buffer<uint32_t> blocks(size);
  uint32_t at = 1;
  for (size_t length = 1; length < ids.size(); ++length) {
    const NgramLayer& layer = tables.emissions[length];
    const Buffer<uint32_t>& suffix = tables.transitions[length].suffix;
    ParallelRanges(layer.contexts(), threads, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        by_ngram[ids[length][i]] = by_ngram[ids[length - 1][suffix[i]]];
      }
    });
    for (size_t i = 0; i < layer.contexts(); ++i) {
      if (cells(length, i) == 0) continue;
      const uint32_t words = layer.begin[i + 1] - layer.begin[i];
      uint32_t* cell = &blocks[at];
      const auto put = [&](const uint32_t* numbers, const float* log10s, size_t count) {
        for (size_t k = 0; k < count; ++k)
          *cell++ =
              quantized_ ? numbers[k] << ShortLog::kBits | ShortLog::Encode(log10s[k]) : numbers[k];
        if (quantized_) return;
        std::memcpy(cell, log10s, count * sizeof(float));
        cell += count;
      };
      put(&words, &layer.backoff[i], 1);
      *cell++ = std::exchange(by_ngram[ids[length][i]], at);
      put(&layer.word[layer.begin[i]], &layer.log10[layer.begin[i]], words);
      at += CellsOf(words, quantized_);
    }
  }
  blocks_by_ngram_ = by_ngram.Freeze();
  blocks_ = blocks.Freeze();
  return absl::OkStatus();
}

absl::StatusOr<Emissions> Emissions::Load(const PartReader& part) {
  Emissions emissions;
  WEFT_ASSIGN_OR_RETURN(emissions.in_class_, part.Get<float>("in-class"));
  WEFT_ASSIGN_OR_RETURN(emissions.unseen_, part.Get<float>("unseen"));
  WEFT_ASSIGN_OR_RETURN(emissions.blocks_by_ngram_, part.Get<uint32_t>("blocks-by-ngram"));
  emissions.quantized_ = part.Has("quantized-blocks");
  WEFT_ASSIGN_OR_RETURN(emissions.blocks_,
                        part.Get<uint32_t>(emissions.quantized_ ? "quantized-blocks" : "blocks"));
  return emissions;
}

void Emissions::Save(const PartWriter& part) const {
  part.Put("in-class", in_class_);
  part.Put("unseen", unseen_);
  part.Put("blocks-by-ngram", blocks_by_ngram_);
  part.Put(quantized_ ? "quantized-blocks" : "blocks", blocks_);
}

}  // namespace weft
