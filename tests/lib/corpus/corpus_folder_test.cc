// Archives, and the line-aligned files in a folder.

#include <filesystem>

#include "tests/lib/corpus/corpus_files.h"
#include "tests/support/archives.h"

namespace weft {
namespace {

TEST_F(CorpusFiles, ReadsAnArchiveAsTheFolderThatItHolds) {
  const std::map<std::string, std::string> files = {
      {"LICENSE", "Use it, or not\nCopy it, or not\nSell it, or not\n"},
      {"README", "Corpus Name: Pets\n"},
      {"Pets.en-fr.en", "cat\ndog\n"},
      {"Pets.en-fr.fr.gz", Compressed("chat\nchien\n")},
      {"Pets.en-fr.ids", "en/a.xml.gz\tfr/a.xml.gz\t1\t1\nen/b.xml.gz\tfr/b.xml.gz\t2\t2\n"},
      {"Pets.en-fr.xml", "<?xml version='1.0'?><cesAlign/>"},
      {"__MACOSX/x.tsv", "x\ty\n"},
      {"more/.hidden", "x\ty\n"},
      {"more/farm.tmx", TmxFile("cow", "vache")}};
  const Pairs pairs = {{"cat", "chat"}, {"dog", "chien"}, {"cow", "vache"}};
  EXPECT_EQ(Must(Read(ArchiveOf(files))), pairs);
  for (const int format : {ARCHIVE_FORMAT_TAR_GNUTAR, ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE}) {
    for (const int filter : {ARCHIVE_FILTER_NONE, ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2}) {
      EXPECT_EQ(Must(Read(ArchiveOf(files, format, filter))), pairs) << format << " " << filter;
    }
  }
  const TempDir unpacked;
  for (const char* name : {"more", "__MACOSX"})
    std::filesystem::create_directory(unpacked.Path(name));
  for (const auto& [name, bytes] : files) unpacked.Write(name, bytes);
  EXPECT_EQ(PairsIn(Must(ReadParallelFiles({unpacked.Path()}, "en", "fr"))), pairs);
  EXPECT_EQ(Must(Read(ArchiveOf(files), "fr", "en")).at(0).first, "chat");
  EXPECT_TRUE(FailsWith(Read(ArchiveOf(files), "en", "de"), {"no parallel text from en to de"}));
}

TEST_F(CorpusFiles, ReadsAnArchiveInAFolderButNotInAnArchive) {
  const std::string inner = ArchiveOf({{"./a.tsv", "cat\tchat\n"}}, ARCHIVE_FORMAT_TAR_USTAR);
  folder_.Write("a.tar", inner);
  const ParallelText text = Must(ReadParallelFiles({folder_.Path()}, "en", "fr"));
  EXPECT_EQ(text.files.at(text.pairs.at(0).file), folder_.Path("a.tar/a.tsv"));
  EXPECT_EQ(Must(Read(ArchiveOf({{"a.tar", inner}, {"b.tsv", "cow\tvache\n"}}))),
            (Pairs{{"cow", "vache"}}));
  EXPECT_TRUE(Contains(log_, "in/a.tar: an archive inside an archive"));
}

TEST_F(CorpusFiles, RefusesABadArchive) {
  EXPECT_TRUE(FailsWith(Read(ArchiveOf({{"a.en", "cat\ndog\n"}, {"a.fr", "chat\n"}})),
                        {"in/a.en has 2 lines", "in/a.fr has 1"}));
  const std::string blanks(9 << 20, '\n');
  EXPECT_TRUE(FailsWith(Read(ArchiveOf({{"a", blanks}, {"b", blanks}})), {"unpacks to over"}));
  std::string tar = ArchiveOf({{"a.tsv", "cat\tchat\n"}}, ARCHIVE_FORMAT_TAR_USTAR);
  EXPECT_TRUE(FailsWith(Read(tar.substr(0, 515)), {"in:", "cut short"}));
  tar = Compressed(tar + std::string(200'000, '\0'));
  tar[tar.size() - 8] ^= 1;  // The checksum.
  EXPECT_TRUE(FailsWith(Read(tar), {"in:", "damaged"}));
  EXPECT_TRUE(FailsWith(Read(ArchiveOf({{"[Content_Types].xml", ""}})), {"office document"}));
}

TEST_F(CorpusFiles, TrainingSkipsAFewBadLinesAndStaysInStep) {
  std::string source, target, table, memory = "<tmx><body>";
  for (int i = 0; i < 300; ++i) {
    const std::string left = absl::StrCat(i == 7 ? "caf\xE9" : "s", i);
    const std::string right = absl::StrCat(i == 299 ? std::string(1, '\0') : "t", i);
    absl::StrAppend(&source, left, "\n");
    absl::StrAppend(&target, right, "\n");
    absl::StrAppend(&table, "\"", left, "\n.\",", right, "\n");
    absl::StrAppend(&memory, "<tu><tuv lang='en'><seg>", left, "</seg></tuv>\n<tuv lang='fr'><seg>",
                    right, "</seg></tuv></tu>\n");
  }
  for (const CorpusRequest& request : std::vector<CorpusRequest>{
           {folder_.Write("s", source), folder_.Write("t", target), {}, "en", "fr", {}},
           {"", "", {folder_.Write("table", table)}, "en", "fr", {}},
           {"", "", {folder_.Write("memory", memory + "</body></tmx>")}, "en", "fr", {}}}) {
    std::vector<size_t> skipped;
    const PairSpool text = Must(SpoolCorpus(request, ""));
    text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
      for (size_t i = first; i < first + pairs.size(); ++i) {
        const TextPair& pair = pairs[i - first];
        if (pair.source.empty() || pair.target.empty()) {
          skipped.push_back(i);
        } else {
          EXPECT_EQ(pair.source.substr(0, pair.target.size()), absl::StrCat("s", i));
          EXPECT_EQ(pair.target, absl::StrCat("t", i));
        }
      }
    });
    EXPECT_EQ(skipped, (std::vector<size_t>{7, 299}));
    EXPECT_TRUE(FailsWith(ReadCorpus(request), {"--encoding"})) << "corrections must all decode";
  }
  EXPECT_TRUE(Contains(log_, "skipped 1 of 300 lines"));
  EXPECT_TRUE(Contains(log_, "s:8: not valid UTF-8"));
}

}  // namespace
}  // namespace weft
