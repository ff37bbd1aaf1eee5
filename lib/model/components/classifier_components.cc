#include "model/components/components.h"

namespace weft {

std::vector<Component> ClassifierComponents() { return {}; }

}  // namespace weft
