import pytest

from station.incident.events.reunification import Enquiry
from station.incident.patients.name_search import search_names
from station.incident.reunification.matching import Traits, fits_of, traits_sought


def fit_of(enquiry, traits):
    return fits_of(traits_sought(enquiry), [traits])[0]


@pytest.mark.parametrize(
    ("asked", "written"),
    [
        ("José García", "JOSE GARCIA"),
        ("Garcia, Jose", "José García"),
        ("Katherine Smith", "Catherine Smyth"),
        ("Stephen Phillips", "Steven Philips"),
        ("Mohammed Hussein", "Muhammad Husein"),
        ("Jürgen Müller", "Juergen Mueller"),
        ("Łukasz Wałęsa", "Lukasz Walesa"),
        ("Sean O'Brien", "Sean Obrien"),
        ("Maria de la Cruz", "Maria Delacruz"),
        ("Mary Anne Holt", "Maryanne Holt"),
        ("Anna-Lena Berg", "Anna Lena Berg"),
        ("Micheal Johnson", "Michael Johnson"),
        ("Chris Okafor", "Christopher Okafor"),
        ("Nguyen", "Nguyễn Văn An"),
        ("J. Whitfield", "Janet Whitfield"),
        ("王伟", "王伟"),
        ("Ольга Петрова", "петрова ольга"),
    ],
)
def test_a_name_is_found_whatever_its_spelling_accents_and_order(asked, written):
    assert fit_of(Enquiry(name=asked), Traits((written,))).agrees == ("name",)


@pytest.mark.parametrize(
    ("asked", "written"),
    [("John Smith", "Mary Jones"), ("Li Wei", "Lu Mao"), ("A B", "Ann Berg"), ("---", "Ann Berg")],
)
def test_another_name_is_no_candidate(asked, written):
    assert fit_of(Enquiry(name=asked), Traits((written,))) is None


def test_the_closer_name_ranks_first():
    written = ["Ann Berg", "Ann Marie Berg", "Anne Burg", "Ann Lund"]
    likeness = [search_names("Ann Berg", written)[name] for name in written]
    assert likeness == sorted(set(likeness), reverse=True)


def test_half_a_name_needs_the_rest_to_agree():
    married = Traits(("Ann Lund",), age=40, sex="female")
    assert fit_of(Enquiry(name="Ann Berg", age=42), married).agrees == ("part of the name", "age")
    assert fit_of(Enquiry(name="Ann Berg", age=8), married) is None


def test_a_whole_name_stays_a_candidate_and_says_what_differs():
    fit = fit_of(Enquiry(name="Ann Berg", age=8), Traits(("Ann Berg",), age=40))
    assert (fit.agrees, fit.differs) == (("name",), ("age",))


@pytest.mark.parametrize(
    ("asked", "guessed", "fits"), [(4, 7, True), (4, 8, False), (60, 75, True), (60, 76, False)]
)
def test_ages_are_guesses(asked, guessed, fits):
    assert bool(fit_of(Enquiry(age=asked), Traits(age=guessed))) == fits


def test_someone_with_no_name_is_found_by_age_sex_and_description():
    child = Traits(child=True, sex="female", description="Yellow raincoat, braids")
    enquiry = Enquiry(name="Mia Wong", age=6, sex="female", description="wears a yellow raincote")
    assert fit_of(enquiry, child).agrees == ("age", "sex", "description")
    assert fit_of(Enquiry(age=50, description="raincoat"), child) is None
    assert fit_of(enquiry, Traits()) is None


def test_only_a_confirmed_name_rules_out_a_fitting_description():
    enquiry = Enquiry(name="Ann Berg", description="rose tattoo")
    from_a_handbag = Traits(("Karen Holt",), description="tattoo of a rose")
    assert fit_of(enquiry, from_a_handbag).differs == ("name",)
    assert fit_of(enquiry, from_a_handbag._replace(name_confirmed=True)) is None


def test_the_dead_cannot_be_searched_for_as_such():
    assert fit_of(Enquiry(description="deceased"), Traits(description="Deceased man")) is None
