// Workbooks and JSON documents.
#include "client/import/text/text_list.h"
#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

std::string TextCell(const std::string& text) {
  return "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
}

std::string TextRow(const Texts& texts) {
  std::string row = "<row>";
  for (const std::string& text : texts) row += TextCell(text);
  return row + "</row>";
}

class Workbooks : public Readers {
 protected:
  // Each sheet is its rows. Styles 1 to 3 are a date, a time of day and five digits.
  std::string Book(const Texts& sheets, const std::string& strings = "",
                   const std::string& settings = "") {
    const auto link = [](const std::string& id, const char* type, const std::string& target) {
      return fmt::format("<Relationship Id='{}' Type='a/{}' Target='{}'/>", id, type, target);
    };
    std::filesystem::remove_all(scratch_ / "xl");
    std::filesystem::create_directories(scratch_ / "xl/_rels");
    std::filesystem::create_directories(scratch_ / "_rels");
    std::string links =
        link("s", "styles", "styles.xml") + link("t", "sharedStrings", "/xl/texts.xml");
    std::string names;
    for (size_t i = 0; i < sheets.size(); ++i) {
      links += link(std::to_string(i), "worksheet", fmt::format("{}.xml", i));
      names += fmt::format("<sheet name='Sheet {0}' r:id='{0}'/>", i);
      scratch_.Write(
          fmt::format("xl/{}.xml", i),
          sheets[i].starts_with("<!") ? sheets[i] : "<x:worksheet>" + sheets[i] + "</x:worksheet>");
    }
    scratch_.Write("_rels/.rels", "<r>" + link("w", "officeDocument", "xl/book.xml") + "</r>");
    scratch_.Write("xl/_rels/book.xml.rels", "<r>" + links + "</r>");
    scratch_.Write("xl/book.xml", "<workbook>" + settings + names + "</workbook>");
    scratch_.Write("xl/texts.xml", "<sst>" + strings + "</sst>");
    scratch_.Write(
        "xl/styles.xml",
        "<s><numFmt numFmtId='164' formatCode='dd\\.mm\\.yyyy'/><numFmt numFmtId='165' "
        "formatCode='00000'/><cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf/><xf "
        "numFmtId='164'/><xf numFmtId='21'/><xf numFmtId='165'/></cellXfs></s>");
    rosenets::Run({"/usr/bin/python3", "-m", "zipfile", "-c", scratch_ / "book", scratch_ / "xl",
                   scratch_ / "_rels"});
    return ReadFile(scratch_ / "book");
  }
};

TEST_F(Workbooks, GiveTheOrdersAndTimesOfTheSameJson) {
  const Texts expected = Orders(ReadFile(Sample("exports/purchases-array.json")), "");
  ASSERT_THAT(expected, Contains("a@example.org/4001@1752485400: PEN-1*1 00731*2"));
  EXPECT_EQ(Orders(ReadFile(Sample("exports/workbook.xlsx")), ""), expected);
  EXPECT_EQ(Orders(rosenets::Run({"gzip", "-c", Sample("exports/workbook-inline.xlsx")}).out, ""),
            expected);
}

TEST_F(Workbooks, CellsReadAsTheyAreShown) {
  const std::string rows = TextRow({"Order", "SKU", "Date", "Time", "Quantity"}) +
                           "<row><c><v>1.001E3</v></c><c s='3'><v>731</v></c><c "
                           "s='1'><v>25570</v></c><c s='2'><v>0.5</v></c></row>"
                           "<row><c><f>A2</f><v>1001</v></c><c t='s'><v>0</v></c><c "
                           "r='E3'><v>2.0000000000000004</v></c></row>";
  const std::string strings =
      "<si><r><t>12\" </t></r><r><t>tea,_x000D_\npot</t></r><rPh><t>x</t></rPh></si>";
  EXPECT_THAT(Orders(Book({rows}, strings)), ElementsAre("/1001@129600: 00731*1 12\" tea, pot*2"));
  EXPECT_THAT(Orders(Book({rows}, strings, "<workbookPr date1904='1'/>")).at(0),
              HasSubstr(fmt::format("@{}:", 129'600 + 1'462 * 86'400)));
  EXPECT_THAT(
      Refusal(Book({TextRow({"order", "sku"}) +
                    "<row r='7'><c><v>1</v></c><c><v>1.2345678901234568E+17</v></c></row>"})),
      Says("line 7", "digits are lost"));
}

TEST_F(Workbooks, TheSheetThatFitsIsReadAndTheOthersAreNamed) {
  std::string many = TextRow({"order", "sku"});
  for (int i = 0; i < 9'000; ++i) many += TextRow({std::to_string(i), "a-rather-long-product-id"});
  const std::string book =
      Book({TextRow({"Notes"}), TextRow({"sku", "title"}) + TextRow({"a", "Tent"}),
            TextRow({"order", "sku", "qty"}) + TextRow({"1", "a", "2"}), many});
  EXPECT_THAT(Orders(book), ElementsAre("/1@0: a*2"));
  EXPECT_THAT(notes_, Says("Only \"Sheet 2\"", "\"Sheet 3\"", "--sheet"));
  EXPECT_EQ(Must(Catalog(ReadFile(scratch_ / "book"))).at(0).title, "Tent");
  options_.sheet = "Sheet 3";
  EXPECT_EQ(Orders(book).size(), 9'000);
  options_.sheet = "Nope";
  EXPECT_THAT(Refusal(book), Says("no sheet", "\"Sheet 0\""));
}

TEST_F(Workbooks, DamageAndLimitsAreRefusedWithTheCause) {
  std::string deep;
  for (int i = 0; i < 70; ++i) deep += "<a>";
  for (const auto& [sheet, cause] : std::vector<std::pair<std::string, std::string>>{
           {deep, "64 levels"},
           {"<row>", "damaged"},
           {"<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "document type"},
           {TextRow({std::string(2 << 20, 'x')}), "1 MiB"},
           {"<row><c t='s'><v>5</v></c></row>", "lacks"},
           {"<row><c r='XFD1'><v>5</v></c></row>", "10000 cells"},
           {"<row><c r='B1'/><c r='A1'/></row>", "out of order"}}) {
    EXPECT_THAT(Refusal(Book({sheet})), Says(cause, "CSV"));
  }
  const std::string whole = ReadFile(Sample("exports/workbook.xlsx"));
  EXPECT_THAT(Refusal(whole.substr(0, whole.size() / 2)), Says("cut short"));
  rosenets::Run({"/usr/bin/python3", "-m", "zipfile", "-c", scratch_ / "zip", Sample("clean.csv")});
  EXPECT_THAT(Refusal(ReadFile(scratch_ / "zip")), Says("Unpack"));
}

TEST_F(Workbooks, APartThatUnpacksPastTheLimitIsRefusedUnread) {
  Book({TextRow({"order", "sku"})});
  rosenets::Run({"/usr/bin/python3", "-c",
                 "import sys, zipfile\nwith zipfile.ZipFile(sys.argv[1], 'a') as z:\n"
                 "  z.getinfo('xl/0.xml').file_size = 5 << 30\n  z.writestr('other', '')",
                 scratch_ / "book"});
  EXPECT_THAT(Refusal(ReadFile(scratch_ / "book")), Says("4 GiB"));
}

TEST(TextList, GivesTheSameFromMemoryAndFromDisk) {
  TextList list(/*memory=*/100);
  for (int i = 0; i < 300; ++i) Must(list.Add(std::string(i % 7, 'a' + i % 26)));
  for (int i = 299; i >= 0; --i) EXPECT_EQ(Must(list.At(i)), std::string(i % 7, 'a' + i % 26));
}

using JsonFiles = Readers;

TEST_F(JsonFiles, RecordsAreFoundInArraysWrappersPagesAndLines) {
  const auto order = [](int number) {
    return fmt::format(
        R"({{"name": "#{}", "created_at": "1970-01-01T01:00:05+01:00", "line_items": [{{"sku": "a"}}]}})",
        number);
  };
  for (const char* form :
       {"[{},{}]", "\xef\xbb\xbf\n[\n{},\n{}\n]\n", R"({{"count": 2, "orders": [{},{}]}})",
        R"({{"orders": [{}]}}{{"orders": []}} {{"orders": [{}]}})",
        R"({{"order": {}}} {{"order": {}}})", "{}\n{}\n"}) {
    EXPECT_THAT(Orders(fmt::format(fmt::runtime(form), order(1), order(2)), ""),
                ElementsAre("/#1@5: a*1", "/#2@5: a*1"))
        << form;
  }
}

TEST_F(JsonFiles, OnlyARecordIsLimitedInSizeAndNotTheLine) {
  const auto order = [](int number, size_t bytes) {
    return fmt::format(R"({{"order_id": {}, "note": "{}", "lines": [{{"product_id": "a"}}]}})",
                       number, std::string(bytes, 'x'));
  };
  EXPECT_EQ(Orders(fmt::format("[{},{}]", order(1, 5 << 20), order(2, 5 << 20)), "").size(), 2);
  EXPECT_THAT(Refusal(fmt::format("[{}]", order(1, 9 << 20)), ""), Says("8 MiB"));
  EXPECT_THAT(Refusal("[{\"a\":" + std::string(70, '['), ""), Says("64 levels"));
  EXPECT_THAT(Refusal(fmt::format("[\n{},\n{{\"order", order(1, 1)), ""),
              Says("line 3", "cut short"));
  EXPECT_THAT(Refusal(fmt::format("[\n{},\n{{\n}}]", order(1, 1)), ""),
              Says("line 3", "record 2", "order_id"));
  const std::string western = "[{\"order_id\": 1, \"lines\": [{\"product_id\": \"caf\xe9\"}]}]";
  EXPECT_THAT(Refusal(western, ""), Says("--encoding"));
  options_.encoding = "windows-1252";
  EXPECT_THAT(Orders(western, ""), ElementsAre("/1@0: café*1"));
}

}  // namespace
}  // namespace rosenets
