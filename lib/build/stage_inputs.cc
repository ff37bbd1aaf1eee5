#include "build/stage_inputs.h"

#include <filesystem>
#include <fstream>
#include <vector>

#include "base/hash.h"

namespace weft {

uint64_t HashStageInputs(const std::string& stage, const BuildOptions& options,
                         const TextSettings& text) {
  if (stage != "lm") return 0;
  const LmBuildOptions& lm = std::get<LmComponent>(options.components).options;
  std::vector<std::string> files = lm.text;
  for (const std::string& file : {lm.arpa, lm.class_map}) {
    if (!file.empty()) files.push_back(file);
  }
  if (files.empty()) return 0;
  uint64_t hash = 0;
  for (const std::string& pattern : text.placeholders) hash = HashCombine(hash, HashBytes(pattern));
  std::string chunk(1 << 20, '\0');
  for (const std::string& path : files) {
    if (std::error_code error; path == "-" || !std::filesystem::is_regular_file(path, error))
      return kUnknownInputs;
    std::ifstream file(path, std::ios::binary);
    while (file.read(chunk.data(), chunk.size()).gcount() > 0)
      hash = HashCombine(hash, HashBytes({chunk.data(), static_cast<size_t>(file.gcount())}));
  }
  return hash | 1;
}

}  // namespace weft
