#include <filesystem>

#include "base/hash.h"
#include "base/random.h"
#include "base/storage/file.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "tests/support/support.h"

namespace weft {
namespace {

PartDigest WriteSamplePart(const std::string& path) {
  const PartWriter part = Must(PartWriter::Create(path));
  part.Put("name", std::string("abc"));
  part.Scope("inner").Put("numbers", std::vector<uint32_t>{1, 2});
  part.Append(std::vector<uint32_t>{3});
  part.Put("nothing", std::vector<double>());
  part.PutValue("half", 0.5);
  return Must(part.Finish());
}

TEST(Part, GivesBackWhatWasPut) {
  const TempDir folder;
  const PartDigest digest = WriteSamplePart(folder.Path("p"));
  const PartReader part = Must(PartReader::Open(folder.Path("p"), digest));
  const Array<uint32_t> numbers = Must(part.Scope("inner").Get<uint32_t>("numbers"));
  EXPECT_EQ(std::vector(numbers.begin(), numbers.end()), (std::vector<uint32_t>{1, 2, 3}));
  EXPECT_EQ(reinterpret_cast<uintptr_t>(numbers.data()) % 64, 0U);
  EXPECT_EQ(Must(part.GetString("name")), "abc");
  EXPECT_EQ(Must(part.GetValue<double>("half")), 0.5);
  EXPECT_TRUE(Must(part.Get<double>("nothing")).empty());
  EXPECT_TRUE(part.Has("inner"));
  EXPECT_FALSE(part.Has("inn"));
  EXPECT_TRUE(FailsWith(part.Get<float>("half"), {folder.Path("p"), "half"}));
  EXPECT_TRUE(FailsWith(part.Get<float>("absent"), {"absent"}));
}

TEST(Part, TakesFurtherArraysInMemoryAndLeavesTheOriginalAlone) {
  const TempDir folder;
  const PartDigest digest = WriteSamplePart(folder.Path("p"));
  const PartReader original = Must(PartReader::Open(folder.Path("p"), digest));
  const PartReader part = Must(original.With([](const PartWriter& more) {
    more.Put("name", std::string("other"));
    more.Scope("inner").PutValue("added", 2.5);
    return absl::OkStatus();
  }));
  EXPECT_EQ(Must(part.GetString("name")), "other");
  EXPECT_EQ(Must(original.GetString("name")), "abc");
  EXPECT_EQ(Must(part.GetValue<double>("half")), 0.5);
  const Array<double> added = Must(part.Get<double>("inner/added"));
  EXPECT_EQ(added[0], 2.5);
  EXPECT_EQ(reinterpret_cast<uintptr_t>(added.data()) % 64, 0U);
  EXPECT_EQ(part.Scope("inner").Names(), (std::vector<std::string>{"added", "numbers"}));
}

TEST(Part, RefusesEveryFlippedByteAndEveryCut) {
  const TempDir folder;
  const PartDigest digest = WriteSamplePart(folder.Path("p"));
  const std::string bytes = ReadBytes(folder.Path("p"));
  for (size_t i = 0; i < bytes.size(); ++i) {
    std::string flipped = bytes;
    flipped[i] ^= 1;
    ASSERT_TRUE(
        FailsWith(PartReader::Open(folder.Write("q", flipped), digest), {"/q", "checksum"}));
    const std::string cut = bytes.substr(0, i);
    ASSERT_TRUE(FailsWith(PartReader::Open(folder.Write("q", cut), digest), {"/q", "bytes"}));
    ASSERT_TRUE(FailsWith(PartReader::Open(folder.Path("q"), {i, HashBytes(cut)}), {"index"}));
  }
}

TEST(OutputFile, AppearsOnlyWhenClosed) {
  const TempDir folder;
  const std::string path = folder.Write("f", "old");
  Must(OutputFile::Create(path))->Write("abandoned");
  EXPECT_EQ(ReadBytes(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.Path()), {}), 1);
  const std::string large(3 << 20, 'x');
  const auto file = Must(OutputFile::Create(path));
  file->Write("a");
  file->Write(large);
  ASSERT_OK(file->Close());
  EXPECT_TRUE(ReadBytes(path) == "a" + large);
}

TEST(OutputFile, ReportsAFullDisk) {
  EXPECT_TRUE(FailsWith(WriteFile("/dev/full", "text"), {"/dev/full", "No space"}));
}

TEST(ReplaceDirectory, LeavesOldMappingsIntact) {
  const TempDir folder;
  folder.Write("first/f", "one");
  ASSERT_OK(ReplaceDirectory(folder.Path("first"), folder.Path("live")));
  const Array<char> mapped = Must(MapFile(folder.Path("live/f")));
  folder.Write("second/f", "two");
  ASSERT_OK(ReplaceDirectory(folder.Path("second"), folder.Path("live")));
  EXPECT_EQ(ReadBytes(folder.Path("live/f")), "two");
  EXPECT_EQ(std::string(mapped.begin(), mapped.end()), "one");
  EXPECT_FALSE(std::filesystem::exists(folder.Path("second")));
}

TEST(KeyIndex, FindsTheFirstPositionOfEachKey) {
  Random random(1);
  std::vector<uint64_t> keys = {0, UINT64_MAX};
  while (keys.size() < 1000) keys.push_back(random.Next());
  keys.push_back(keys[7]);
  const KeyIndex index = Must(KeyIndex::Load(SaveAndOpen(KeyIndex(keys))));
  for (uint32_t i = 0; i < 1000; ++i) {
    ASSERT_EQ(index.Find(keys[i]), i);
    ASSERT_EQ(index.Find(random.Next()), KeyIndex::kAbsent);
  }
  EXPECT_EQ(KeyIndex().Find(0), KeyIndex::kAbsent);
}

// Published values of SplitMix64 and XXH3. Saved models depend on both.
TEST(Hash, KeepsItsValues) {
  EXPECT_EQ(Random(0).Next(), 0xE220A8397B1DCDAFULL);
  EXPECT_EQ(HashBytes(""), 0x2D06800538D394C2ULL);
}

}  // namespace
}  // namespace weft
