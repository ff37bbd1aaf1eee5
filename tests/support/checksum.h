#ifndef WEFT_SUPPORT_CHECKSUM_H_
#define WEFT_SUPPORT_CHECKSUM_H_

#include <cstdint>

#include "tests/support/support.h"

namespace weft {

// Of the part that `model` saves.
template <typename T>
uint64_t ChecksumOf(const T& model) {
  const PartWriter writer = Must(PartWriter::Create("/dev/null"));
  model.Save(writer);
  return Must(writer.Finish()).checksum;
}

}  // namespace weft

#endif  // WEFT_SUPPORT_CHECKSUM_H_
