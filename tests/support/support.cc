#include "tests/support/support.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "text/tokens.h"

namespace weft {

testing::AssertionResult IsOk(const absl::Status& status) {
  return status.ok() ? testing::AssertionSuccess() : testing::AssertionFailure() << status;
}

testing::AssertionResult Contains(const std::string& text, const std::string& part) {
  return testing::AssertionResult(text.find(part) != std::string::npos)
         << "looking for \"" << part << "\" in \"" << text << "\"";
}

testing::AssertionResult FailsWith(const absl::Status& status,
                                   const std::vector<std::string>& parts) {
  if (status.ok()) return testing::AssertionFailure() << "it succeeded";
  for (const std::string& part : parts) {
    testing::AssertionResult result = Contains(std::string(status.message()), part);
    if (!result) return result;
  }
  return testing::AssertionSuccess() << status;
}

std::string SharedData(const std::string& relative) {
  const char* root = std::getenv("WEFT_DATA");
  return (root != nullptr ? std::string(root) : SourcePath("../shared/data")) + "/" + relative;
}

bool SharedDataIsRequired() { return std::getenv("WEFT_REQUIRE_DATA") != nullptr; }

std::string SourcePath(const std::string& relative) { return WEFT_SOURCE_DIR "/" + relative; }
std::string ProgramPath(const std::string& name) { return WEFT_BINARY_DIR "/bin/" + name; }

TempDir::TempDir() {
  std::string name = std::filesystem::temp_directory_path() / "weft-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TempDir::Write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(Path(name), std::ios::binary) << bytes;
  return Path(name);
}

std::string ReadBytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

Corpus MakeCorpus(const std::vector<std::string>& lines) {
  VocabularyBuilder words;
  Sentences sentences;
  for (const std::string& line : lines) {
    std::vector<WordId> ids;
    for (const std::string& token : SplitTokens(line)) ids.push_back(words.Add(token));
    sentences.Add(ids);
  }
  return {words.Build(), std::move(sentences)};
}

}  // namespace weft
