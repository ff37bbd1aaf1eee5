#ifndef WEFT_SUPPORT_SUPPORT_H_
#define WEFT_SUPPORT_SUPPORT_H_

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"

// Ends a test that needs the shared corpora when they are absent. Under CI that is a failure.
#define WEFT_REQUIRE_SHARED_DATA()                                               \
  do {                                                                           \
    if (!std::filesystem::is_directory(::weft::SharedData(""))) {                \
      ASSERT_FALSE(::weft::SharedDataIsRequired()) << "the corpora are missing"; \
      GTEST_SKIP() << "skipped: no corpora at " << ::weft::SharedData("");       \
    }                                                                            \
  } while (false)

#define ASSERT_OK(...) ASSERT_TRUE(::weft::IsOk(__VA_ARGS__))
#define EXPECT_OK(...) EXPECT_TRUE(::weft::IsOk(__VA_ARGS__))

namespace weft {

testing::AssertionResult IsOk(const absl::Status& status);
template <typename T>
testing::AssertionResult IsOk(const absl::StatusOr<T>& result) {
  return IsOk(result.status());
}

// EXPECT_TRUE(FailsWith(result, {"file.txt:3", "two classes"})): an error that holds every part.
testing::AssertionResult FailsWith(const absl::Status& status,
                                   const std::vector<std::string>& parts);
template <typename T>
testing::AssertionResult FailsWith(const absl::StatusOr<T>& result,
                                   const std::vector<std::string>& parts) {
  return FailsWith(result.status(), parts);
}

// The value. An error fails the test at once.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

testing::AssertionResult Contains(const std::string& text, const std::string& part);

// A path under $WEFT_DATA, or else under ../shared/data beside the checkout.
std::string SharedData(const std::string& relative);
bool SharedDataIsRequired();

// A path in the checkout, and a program of this build.
std::string SourcePath(const std::string& relative);
std::string ProgramPath(const std::string& name);

// A folder that is removed with this object.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  std::string Path(const std::string& name = "") const { return path_ / name; }

  // Returns the file's path.
  std::string Write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

std::string ReadBytes(const std::filesystem::path& path);

// From tokenised lines.
Corpus MakeCorpus(const std::vector<std::string>& lines);

// Saves `model` into a part and maps it again.
template <typename T>
PartReader SaveAndOpen(const T& model) {
  const TempDir folder;
  const PartWriter writer = Must(PartWriter::Create(folder.Path("part")));
  model.Save(writer);
  return Must(PartReader::Open(folder.Path("part"), Must(writer.Finish())));
}

}  // namespace weft

#endif  // WEFT_SUPPORT_SUPPORT_H_
