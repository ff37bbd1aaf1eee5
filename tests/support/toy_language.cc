#include "tests/support/toy_language.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "base/random.h"
#include "text/tokens.h"

namespace weft {
namespace {

struct ToyNoun {
  const char* english;
  const char* french;
  int gender;
};
struct ToyWord {
  const char* english;
  const char* french[2];  // Masculine and feminine.
};

constexpr ToyNoun kToyNouns[] = {
    {"cat", "chat", 0},     {"dog", "chien", 0},   {"book", "livre", 0}, {"boat", "bateau", 0},
    {"house", "maison", 1}, {"car", "voiture", 1}, {"cow", "vache", 1},  {"girl", "fille", 1}};
constexpr ToyWord kToyArticles[] = {{"the", {"le", "la"}}, {"a", {"un", "une"}}};
constexpr ToyWord kToyAdjectives[] = {{"red", {"rouge", "rouge"}},
                                      {"green", {"vert", "verte"}},
                                      {"black", {"noir", "noire"}},
                                      {"heavy", {"lourd", "lourde"}}};
constexpr ToyWord kToyVerbs[] = {
    {"sees", {"voit"}}, {"likes", {"aime"}}, {"finds", {"trouve"}}, {"resembles", {"est comme"}}};

class ToyPair {
 public:
  explicit ToyPair(Random& random) : random_(random) {
    AddNounPhrase();
    if (random_.Below(5) == 0) AddSource("just");
    const ToyWord& verb = Pick(kToyVerbs);
    AddTarget(verb.french[0], AddSource(verb.english));
    AddNounPhrase();
    if (random_.Below(4) == 0) {
      AddTarget("avec", AddSource("with"));
      AddNounPhrase();
    }
    AddTarget(".", AddSource("."));
    std::sort(links.begin(), links.end());
  }

  std::vector<std::string> source;
  std::vector<std::string> target;
  Links links;

 private:
  template <typename T, size_t N>
  const T& Pick(const T (&choices)[N]) {
    return choices[random_.Below(N)];
  }

  int AddSource(const char* word) {
    source.emplace_back(word);
    return static_cast<int>(source.size()) - 1;
  }

  void AddTarget(const char* words, int source_position) {
    for (const std::string& word : SplitTokens(words)) {
      links.push_back({source_position, static_cast<int>(target.size())});
      target.push_back(word);
    }
  }

  void AddNounPhrase() {
    const ToyNoun& noun = Pick(kToyNouns);
    const ToyWord& article = Pick(kToyArticles);
    AddTarget(article.french[noun.gender], AddSource(article.english));
    const ToyWord* adjective = random_.Below(2) == 0 ? &Pick(kToyAdjectives) : nullptr;
    const int adjective_position = adjective != nullptr ? AddSource(adjective->english) : -1;
    AddTarget(noun.french, AddSource(noun.english));
    if (adjective != nullptr) AddTarget(adjective->french[noun.gender], adjective_position);
  }

  Random& random_;
};

}  // namespace

ToyText MakeToyText(size_t pairs, uint64_t seed) {
  Random random(seed);
  ToyText text;
  for (size_t i = 0; i < pairs; ++i) {
    const ToyPair pair(random);
    text.source.push_back(absl::StrJoin(pair.source, " "));
    text.target.push_back(absl::StrJoin(pair.target, " "));
    text.links.push_back(pair.links);
  }
  return text;
}

std::string JoinLines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

}  // namespace weft
