#include "engines/recurrent/network.h"

#include "absl/strings/str_cat.h"

namespace weft {
namespace {

constexpr uint32_t kWidestLayer = 4096;

}  // namespace

std::pair<size_t, size_t> NetworkShape::SizeOf(int map) const {
  switch (map) {
    case kForwardInput:
    case kBackwardInput:
      return {embedding, gates() / 2};
    case kForwardState:
    case kBackwardState:
      return {state / 2, gates() / 2};
    case kMemoryMap:
      return {state, output()};
    case kDecoderInput:
      return {embedding, gates()};
    case kDecoderState:
      return {state, gates() + output() + embedding};
    case kContextMap:
      return {embedding, gates() + output()};
    default:
      return {embedding, (classes + kPanelWidth - 1) / kPanelWidth * kPanelWidth};
  }
}

absl::StatusOr<RecurrentNetwork> RecurrentNetwork::Load(const PartReader& part,
                                                        const UnitMap& source_units,
                                                        const UnitMap& target_units) {
  WEFT_ASSIGN_OR_RETURN(const NetworkShape shape, part.GetValue<NetworkShape>("shape"));
  for (const uint32_t width : {shape.embedding, shape.state}) {
    if (width == 0 || width > kWidestLayer || width % (2 * kPanelWidth) != 0)
      return part.Damaged("shape");
  }
  if (shape.classes != target_units.class_count()) return part.Damaged("shape");
  RecurrentNetwork network = {shape, source_units, target_units, {}, {}, {}};
  WEFT_ASSIGN_OR_RETURN(
      network.source_vectors,
      ByteVectors::Load(part.Scope("source"), source_units.size(), shape.embedding));
  WEFT_ASSIGN_OR_RETURN(
      network.target_vectors,
      ByteVectors::Load(part.Scope("target"), target_units.size(), shape.embedding));
  for (int map = 0; map < kNetworkMaps; ++map) {
    const auto [inputs, outputs] = shape.SizeOf(map);
    WEFT_ASSIGN_OR_RETURN(network.maps[map],
                          ByteMatrix::Load(part.Scope(absl::StrCat(map)), inputs, outputs));
  }
  return network;
}

void RecurrentNetwork::Save(const PartWriter& part) const {
  part.PutValue("shape", shape);
  source_vectors.Save(part.Scope("source"));
  target_vectors.Save(part.Scope("target"));
  for (int map = 0; map < kNetworkMaps; ++map) maps[map].Save(part.Scope(absl::StrCat(map)));
}

}  // namespace weft
