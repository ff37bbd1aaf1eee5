#include "model/components/components.h"

namespace weft {

std::vector<Component> TransducerComponents() { return {}; }

}  // namespace weft
