"""Other people's files. A verdict on a misread file is worse than a refusal, so everything in a file is accounted for.

Each line and each key is data, or a statement that is used or checked, or is skipped and named in a note. Where two
readings are possible, the file is refused and both are named. A file passes through these modules in turn:

    document    takes the text apart into statements, prose and named sections of data
                (`lines` and `brackets` parse the data, `wording` and `declarations` the statements)
    keys        does the same for the keys of objects
    sections    says which section holds the words, and which a group
    grid        lays a section out as tokens
    layouts     decides what the tokens are, and makes matrices of them (`elements` gives each entry its value)
    codes       makes a code of the matrices and checks the statements; `vectors` does so for skeletons
    generators  makes a group of them (`maps`), by the keys that say how they act (`conventions`)
    opened      refuses the file if what was skipped could be a row (`titles`) or a modulus (`moduli`)
"""
