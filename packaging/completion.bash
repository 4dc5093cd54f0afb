# Completion for vuicc. Where it offers nothing, bash falls back on file names.
# _vuicc_describe, which the build appends, sets a command's options and words.

_vuicc_offer() {
    mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_vuicc() {
    local command='' options='' valued='' words='' previous=${COMP_WORDS[COMP_CWORD - 1]}
    ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}
    _vuicc_describe "$command"
    COMPREPLY=()

    if [[ $previous == -- ]]; then
        _vuicc_offer -c
    elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* || " = : $valued " == *" $previous "* ]]; then
        return
    elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
        _vuicc_offer -W "--help $options $valued"
    elif [[ $words != *= || $previous != "$command" ]]; then # settings follow a file's name
        _vuicc_offer -W "$words"
        [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
    fi
}

complete -o default -F _vuicc vuicc
