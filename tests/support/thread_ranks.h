#ifndef WEFT_SUPPORT_THREAD_RANKS_H_
#define WEFT_SUPPORT_THREAD_RANKS_H_

#include <functional>

#include "base/parallel/communicator.h"

namespace weft {

// Runs `body` once for each rank of a group whose ranks are threads, and waits.
void RunAsRanks(int size, const std::function<void(const Communicator&)>& body);

}  // namespace weft

#endif  // WEFT_SUPPORT_THREAD_RANKS_H_
