// What a file says of its entries is obeyed.

#include "absl/strings/substitute.h"
#include "tests/lib/corpus/corpus_files.h"

namespace weft {
namespace {

class Standings : public CorpusFiles {
 protected:
  // `file` holds the pair "go", "va", and the pair "stop", "pars" with "$0" for its mark. Each case
  // is a mark, and the reason for which the second pair is then skipped, or "" if it is read.
  void Check(const std::string& file, const Pairs& cases) {
    for (const auto& [mark, reason] : cases) {
      log_.clear();
      Pairs expected = {{"go", "va"}};
      if (reason.empty()) expected.emplace_back("stop", "pars");
      EXPECT_EQ(Must(Read(absl::Substitute(file, mark))), expected) << mark;
      EXPECT_TRUE(reason.empty() || Contains(log_, "skipped 1 " + reason)) << mark << log_;
    }
  }

  static std::string Xliff(const std::string& unit) {
    return "<xliff><file source-language='en' target-language='fr'><trans-unit><source>go</source>"
           "<target>va</target></trans-unit>" +
           unit + "</file></xliff>";
  }
};

TEST_F(Standings, Xliff1) {
  Check(Xliff("<trans-unit><source>stop</source><target $0>pars</target></trans-unit>"),
        {{"state='translated'", ""},
         {"state='new'", "untranslated"},
         {"state='needs-translation'", "untranslated"},
         {"state='needs-review-translation'", "awaiting review"},
         {"state='needs-l10n'", "awaiting review"},
         {"state='x-rejected'", "rejected"},
         {"state-qualifier='mt-suggestion'", "machine-translated"},
         {"state='translated' state-qualifier='leveraged-mt'", "machine-translated"},
         {"state='final' state-qualifier='mt-suggestion'", ""},
         {"state-qualifier='fuzzy-match'", "fuzzy"},
         {"state='translated' state-qualifier='fuzzy-match'", ""},
         {"state='translated' state-qualifier='rejected-grammar'", "rejected"},
         {"state-qualifier='exact-match'", ""}});
  Check(Xliff("<trans-unit $0><source>stop</source><target>pars</target></trans-unit>"),
        {{"approved='no'", ""},
         {"restype='x-gettext-domain-header'", "marked not to be translated"},
         {"mq:status='ManuallyConfirmed'", ""},
         {"mq:status='PreTranslated'", "awaiting review"},
         {"mq:status='MachineTranslated'", "machine-translated"},
         {"mq:status='Rejected'", "rejected"}});
}

TEST_F(Standings, Xliff2) {
  Check(
      "<xliff srcLang='en' trgLang='fr'><file><unit><segment><source>go</source><target>va"
      "</target></segment><segment $0><source>stop</source><target>pars</target></segment>"
      "</unit></file></xliff>",
      {{"state='initial'", "awaiting review"},
       {"state='translated'", ""},
       {"state='translated' subState='weft:needs-review'", "awaiting review"},
       {"state='translated' subState='weft:mt-suggestion'", "machine-translated"},
       {"state='reviewed' subState='weft:mt-suggestion'", ""},
       {"state='reviewed' subState='tool:rejected'", "rejected"}});
}

TEST_F(Standings, TradosMarksEachSegment) {
  Check(
      "<xliff><file source-language='en' target-language='fr'><trans-unit><seg-source>"
      "<mrk mtype='seg' mid='1'>go</mrk><mrk mtype='seg' mid='2_x0020_a'>stop</mrk></seg-source>"
      "<target><mrk mtype='seg' mid='1'>va</mrk><mrk mtype='seg' mid='2_x0020_a'>pars</mrk>"
      "</target><sdl:seg-defs><sdl:seg id='1' conf='Translated'/><sdl:seg id='2 a' $0/>"
      "</sdl:seg-defs></trans-unit></file></xliff>",
      {{"conf='ApprovedSignOff' origin='mt'", ""},
       {"conf='Draft'", "awaiting review"},
       {"conf='RejectedSignOff'", "rejected"},
       {"origin='nmt'", "machine-translated"}});
}

TEST_F(Standings, Tmx) {
  Check(
      "<tmx><tu><tuv lang='en'><seg>go</seg></tuv><tuv lang='fr'><seg>va</seg></tuv><tuv "
      "lang='de'><prop type='status'>rejected</prop><seg>x</seg></tuv></tu><tu $0<tuv lang='en'>"
      "<seg>stop</seg></tuv><tuv lang='fr'><seg>pars</seg></tuv></tu></tmx>",
      {{"><prop type='x-ConfirmationLevel'>RejectedTranslation</prop>", "rejected"},
       {"><prop type='Att::Status'>Draft</prop>", "awaiting review"},
       {"><prop type='x-client'>Draft Beers</prop>", ""},
       {"creationid='MT!'>", "machine-translated"},
       {"creationid='MT!' changeid='AB'>", ""}});
}

TEST_F(Standings, TbxMarksEntriesLanguagesAndTerms) {
  const Pairs cases = {{"<descrip type='Status'>Forbidden</descrip>", "forbidden"},
                       {"<termNote type='forbidden'>true</termNote>", "forbidden"},
                       {"<termNote type='forbidden'>false</termNote>", ""},
                       {"<termNote type='usageStatus'>notRecommended</termNote>", "deprecated"},
                       {"<descrip type='definition'>Forbidden to go</descrip>", ""}};
  for (const char* french : {"$0<langSet lang='fr'><tig><term>pars</term></tig></langSet>",
                             "<langSet lang='fr'>$0<tig><term>pars</term></tig></langSet>",
                             "<langSet lang='fr'><tig><term>pars</term>$0</tig></langSet>"}) {
    Check(absl::StrCat("<martif><termEntry><langSet lang='en'><tig><term>go</term></tig></langSet>"
                       "<langSet lang='fr'><tig><term>va</term></tig></langSet></termEntry>"
                       "<termEntry><langSet lang='en'><tig><term>stop</term></tig></langSet>",
                       french, "</termEntry></martif>"),
          cases);
  }
}

TEST_F(Standings, QtAndPo) {
  Check(
      "<TS language='fr'><message><source>go</source><translation>va</translation></message>"
      "<message><source>stop</source><translation $0>pars</translation></message></TS>",
      {{"", ""}, {"type='unfinished'", "unfinished"}, {"type='vanished'", "obsolete"}});
  Check(
      "msgid \"go\"\nmsgstr \"va\"\n$0\nmsgid \"stop\"\nmsgstr \"pars\"\n",
      {{"#, no-fuzzy", ""}, {"# fuzzy", ""}, {"#,c-format fuzzy", "fuzzy"}, {"#! fuzzy", "fuzzy"}});
}

TEST_F(Standings, Tables) {
  for (const char* header : {"source,target,fuzzy", "en,fr,is_fuzzy", "en,fr,Fuzzy (fr)"}) {
    Check(absl::StrCat(header, "\ngo,va,\nstop,pars,$0\n"),
          {{"True", "fuzzy"}, {"x", "fuzzy"}, {"False", ""}, {"0", ""}});
  }
  for (const char* header : {"en,fr,Status", "Term [en],Term [fr],Status [fr]", "en,fr,Status [en]",
                             "Source Term,Target Term,Target status"}) {
    Check(absl::StrCat(header, "\ngo,va,PREFERRED\nstop,pars,$0\n"),
          {{"NOT_RECOMMENDED", "deprecated"},
           {"Do not use", "forbidden"},
           {"Needs review", "awaiting review"},
           {"Not approved", ""},
           {"Admitted", ""}});
  }
  Check("en,fr,de,Status [de]\ngo,va,geh,\nstop,pars,lauf,$0\n", {{"Forbidden", ""}});
  Check("en,fr,Approved\ngo,va,yes\nstop,pars,$0\n", {{"no", ""}, {"Rejected", "rejected"}});
  Check("from,to,src,tgt,state\nen,fr,go,va,done\nen,fr,stop,pars,$0\n", {{"draft", "awaiting"}});
}

TEST_F(Standings, JsonLines) {
  Check(R"({"en": "go", "fr": "va"})"
        "\n"
        R"({"translation": {"en": "stop", "fr": "pars"}, $0})",
        {{R"("fuzzy": true)", "fuzzy"},
         {R"("fuzzy": false)", ""},
         {R"("needsReview": 1)", "awaiting review"},
         {R"("status": "rejected")", "rejected"},
         {R"("status_fr": "rejected")", "rejected"},
         {R"("status_de": "rejected")", ""}});
}

TEST_F(Standings, RowsInAnotherLanguage) {
  const std::string other = "without both languages";
  for (const char* field : {"locale", "Language", "target_lang", "targetLanguage"}) {
    const Pairs cases = {
        {"fr", ""}, {"French", ""}, {"de_DE", other}, {"Deutsch", other}, {"en", other}};
    Check(absl::StrCat("key,", field, ",source,translation\na,fr,go,va\nb,$0,stop,pars\n"), cases);
    Check(absl::StrCat(R"({"source": "go", "target": "va", ")", field, "\": \"fr\"}\n",
                       R"({"source": "stop", "target": "pars", ")", field, "\": \"$0\"}\n"),
          cases);
  }
  Check(R"({"lp": "en-fr_FR", "source": "go", "target": "va"})"
        "\n"
        R"({"lp": "$0", "source": "stop", "target": "pars"})",
        {{"en-fr", ""}, {"en-US-fr-FR", ""}, {"en-de_DE", other}, {"de-fr", other}});
  Check("lang,source,lang,target\nen,go,fr,va\nen,stop,$0,pars\n", {{"fr", ""}, {"de", other}});
  // A language that is always the source's describes the source.
  Check("lang,source,target\nen,go,va\n$0,stop,pars\n", {{"en", ""}});
  EXPECT_TRUE(FailsWith(Read("locale,source,target\nde,go,geh\n"), {"en to fr", "de"}));
}

TEST_F(Standings, AFileOfDraftsAloneIsNotOfTheWrongLanguages) {
  EXPECT_EQ(Must(Read("<xliff srcLang='en' trgLang='fr'><segment state='initial'><source>a</source>"
                      "<target>b</target></segment></xliff>")),
            Pairs());
  EXPECT_TRUE(Contains(log_, "skipped 1 awaiting review"));
}

}  // namespace
}  // namespace weft
